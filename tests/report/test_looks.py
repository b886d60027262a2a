"""Solvers are told apart without colour."""

import pytest

from support.stored_runs import figures, row, store
from tribench.experiments._config.load import load_experiment
from tribench.experiments._config.registry import BUILT_IN, CTA, GMRES
from tribench.experiments._report.figures.looks import deal
from tribench.experiments._report.style import style_of

PRECONDITIONERS = ("none", "jacobi", "ic", "ilu", "amg")
TWELVES = {
    "a sweep": [style_of("gmres", {"restart": restart}) for restart in range(1, 13)],
    "one identity": [style_of("cta", {})] * 6 + [style_of("cta", {}, equilibrated=True)] * 6,
    "a user's": [style_of(f"mine.py:f{i}", {}) for i in range(12)],
    "the first built in": [style_of(name, {}) for name in list(BUILT_IN)[:12]],
    "the last built in": [style_of(name, {}) for name in list(BUILT_IN)[-12:]],
    "preconditioned": [
        style_of(name, {"preconditioner": kind}, equilibrated=scaled)
        for name, scaled in (("gmres", False), ("cta", False), ("gmres", True))
        for kind in PRECONDITIONERS
    ][:12],
}


@pytest.mark.parametrize("name", TWELVES)
def test_twelve_solvers_have_twelve_markers(name):
    dealt = deal(dict(enumerate(TWELVES[name]))).values()
    # In print, a pentagon or a hexagon is a disc, and the two diamonds are one.
    in_print = str.maketrans("phd", "ooD")
    assert len({(look.marker.translate(in_print), fill) for look, fill in dealt}) == 12


def test_a_method_keeps_its_look_before_its_variants_and_shares_it_when_equilibrated():
    dealt = deal(
        {
            "ilu": style_of("gmres", {"preconditioner": "ilu"}),
            "30": style_of("gmres", {"restart": 30}),
            "30 scaled": style_of("gmres", {"restart": 30}, equilibrated=True),
            "gmres": style_of("gmres", {}),
            "cta ilu": style_of("cta", {"preconditioner": "ilu"}),
        }
    )
    assert (dealt["gmres"][0], dealt["cta ilu"][0]) == (GMRES.look, CTA.look)
    assert dealt["30 scaled"][0][:2] == dealt["30"][0][:2]
    assert dealt["30 scaled"][1] == "none"


def looks(figure):
    legend = figure.draw().legends[0]
    pairs = zip(legend.get_texts(), legend.get_lines(), strict=True)
    return {text.get_text(): (line.get_color(), line.get_marker()) for text, line in pairs}


def test_a_solver_keeps_its_look_whoever_is_shown_beside_it(tmp_path):
    store(tmp_path, [row(problem, solver) for problem in "ab" for solver in "PQR"])
    every = looks(figures(tmp_path)["profile-time"])
    some = looks(figures(tmp_path, "report.figures.solvers=[R, Q]")["profile-time"])
    assert list(some.items()) == [("R", every["R"]), ("Q", every["Q"])]


def test_in_a_study_of_many_solvers_each_figure_has_looks_of_its_own(tmp_path):
    entries = load_experiment("table-preconditioned").config.solvers
    solvers = {entry.label: entry.model_dump(exclude={"label"}) for entry in entries}
    rows = [row(problem, label) for problem in "ab" for label in solvers]
    found = figures(store(tmp_path, rows, solvers=solvers, report={"study": "preconditioned"}))
    assert looks(found["profile-time-with-ilu"])["GMRES(5) + ILU"] == GMRES.look[:2]
    assert found["profile-time-with-none"].title.endswith("2 problems, without a preconditioner")
