import pytest

from tribench.experiments._report.style import Group, style_of


@pytest.mark.parametrize(
    ("method", "options", "group"),
    [
        ("cta", {}, Group.PUBLISHED),
        ("cta", {"order": (1, 2, 3, 4, 5, 4, 3, 2), "h": "aat"}, Group.PUBLISHED),
        ("cta", {"h": "a"}, Group.VARIANT),
        ("cta", {"order": "full"}, Group.VARIANT),
        ("ta", {"nonnegative": True}, Group.PUBLISHED),
        ("hybrid", {"cta_rtol": 1e-8, "warm_start": False}, Group.PUBLISHED),
        ("hybrid", {"cta_rtol": 1e-8}, Group.VARIANT),
        ("hybrid", {"warm_start": True}, Group.VARIANT),
        ("solve", {"min_norm": True}, Group.OURS),
        ("gmres", {"restart": 30}, Group.BASELINE),
        ("mine.py:cta", {}, Group.USER),
    ],
)
def test_only_the_papers_own_settings_count_as_published(method, options, group):
    assert style_of(method, options).group is group


def test_writing_out_a_default_keeps_the_style_and_changing_it_does_not():
    assert style_of("gmres", {"restart": 5}) == style_of("gmres", {})
    assert style_of("gmres", {"restart": 30}).dashes != style_of("gmres", {}).dashes


def test_an_equilibrated_solver_keeps_its_colour_and_is_not_as_published():
    plain, scaled = style_of("cta", {}), style_of("cta", {}, equilibrated=True)
    assert (scaled.colour, scaled.marker) == (plain.colour, plain.marker)
    assert (scaled.hollow, scaled.group) == (True, Group.VARIANT)
