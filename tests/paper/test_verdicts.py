"""Every rule, on made-up rows, for each verdict that it can give."""

import pytest

from support import paper_worlds as worlds
from support.paper_worlds import stuck, timed
from tribench.experiments._paper.claims.evidence import Evidence
from tribench.experiments._paper.claims.statements import claims
from tribench.experiments._paper.claims.verdicts import Verdict
from tribench.experiments._report.view import view
from tribench.experiments._store.reading import read_run

CLAIMS = {claim.name: claim for claim in claims()}
TESTABLE = {name for name, claim in CLAIMS.items() if claim.rule}
YES, H_A, OPEN, NO, UNTESTABLE = Verdict


def evidence(folder, drawings=None):
    return Evidence({f.name: view(read_run(f)) for f in folder.iterdir()}, drawings or {})


def verdicts(folder, world, counts=None):
    panel = {"eigenvalues": [1, 3], "angles": [0, 0.5, 1, 1.5], "critical_angle": 0.5}
    drawings = {"figure-dynamics": {"panels": [panel | {"iterations": counts}]}} if counts else {}
    found = evidence(worlds.write_world(folder, world), drawings)
    return {name: CLAIMS[name].decide(found).verdict for name in TESTABLE}


def others(found, verdict):
    return {name: other for name, other in found.items() if other is not verdict}


def decide(folder, claim):
    return CLAIMS[claim].decide(evidence(folder))


def test_claims_have_distinct_names_and_a_place():
    assert len(CLAIMS) == len(claims())
    assert all(claim.place and claim.statement for claim in CLAIMS.values())


def test_without_rows_a_claim_is_undecided_or_says_why_it_is_untestable():
    for name, claim in CLAIMS.items():
        finding = claim.decide(Evidence())
        assert finding.verdict is (OPEN if name in TESTABLE else UNTESTABLE), name
        assert finding.summary


def test_rows_that_agree_with_the_paper_reproduce_every_claim(tmp_path):
    assert others(verdicts(tmp_path, "agrees", [1, 20, 9, 1]), YES) == {}


def test_rows_that_contradict_the_paper_reproduce_none(tmp_path):
    assert others(verdicts(tmp_path, "disagrees", [1, 9, 20, 1]), NO) == {}


def test_a_budget_below_the_papers_need_decides_nothing(tmp_path):
    assert others(verdicts(tmp_path, "starved"), OPEN) == {}


def test_h_equal_to_a_rescues_exactly_the_claims_about_cta_on_semidefinite_matrices(tmp_path):
    found = verdicts(tmp_path, "h-a")
    kinds = ("accuracy", "stated-iterations", "quality", "fewer-iterations", "faster", "margin")
    families = ("pd", "psd", "poisson-dirichlet", "poisson-neumann")
    rescued = {f"{family}-{kind}" for family in families for kind in kinds}
    rescued |= {"curves-faster", "curves-steady", "precision-psd-faster", "precision-psd-margin"}
    # The shipped table may give the indefinite family an H = A row too.
    assert {n for n, v in found.items() if v is H_A and not n.startswith("indefinite")} == rescued
    assert found["dorr-faster"] is found["h-little-difference"] is NO


@pytest.mark.parametrize(
    ("cta", "direction", "size"),
    [
        (timed(0.5), YES, YES),
        (timed(0.85), YES, NO),  # faster, but not by 31% or 44%
        (timed(0.97), NO, NO),  # within the least spread: a tie
        (timed(0.8, spread=0.4), OPEN, OPEN),  # a tie so rough that it could hide the margin
        (timed(0.5) | {"match_seconds_max": 3.0}, YES, YES),  # one disturbed repeat
        (timed(2.0), NO, NO),
        (stuck(0.001), NO, NO),  # quick, but never as accurate
        (stuck(0.001, status="iteration_limit"), NO, NO),
        (stuck(0.001, status="iteration_limit", budget=2000), OPEN, OPEN),
        (stuck(0.001, status="time_limit"), OPEN, OPEN),
        (stuck(0.001, residual=2e-15), OPEN, OPEN),  # short of the target by rounding alone
        ({"status": "error", "rtol": 1e-15}, OPEN, OPEN),
        (timed(0.5, rtol=1e-6), OPEN, OPEN),  # not the paper's tolerance
    ],
)
def test_speed_counts_at_matched_accuracy_and_beyond_the_spread(tmp_path, cta, direction, size):
    table = {"cta": cta, "gmres": timed(1.0)}
    worlds.write(tmp_path, "table-dorr", lambda i, _: table.get(i), worlds.family_problems("dorr"))
    assert decide(tmp_path, "dorr-faster").verdict is direction
    assert decide(tmp_path, "dorr-margin").verdict is size


@pytest.mark.parametrize(("residual", "verdict"), [(6e-2, YES), (1e-12, NO)])
def test_a_gmres_that_fails_is_timed_until_it_gives_up(tmp_path, residual, verdict):
    gmres = timed(1.0, "stagnated", residual=residual) | {"seconds": 5.0, "seconds_min": 5.0}
    table = {"cta": timed(2.0), "gmres": gmres}
    worlds.write(tmp_path, "table-dorr", lambda i, _: table.get(i), worlds.family_problems("dorr"))
    assert decide(tmp_path, "dorr-faster").verdict is verdict


def test_one_failing_size_refutes_and_one_missing_size_leaves_open(tmp_path):
    def columns(identity, problem):
        return timed(3.0 if identity == "gmres" else 9.0 if problem["size"] == 500 else 1.0)

    problems = worlds.family_problems("dorr")
    worlds.write(tmp_path / "a", "table-dorr", columns, problems[:2])
    worlds.write(tmp_path / "b", "table-dorr", columns, problems[1:])
    finding = decide(tmp_path / "a", "dorr-faster")
    assert (finding.verdict, finding.summary) == (NO, "holds in 1 of 4 cases, 2 open")
    assert finding.evidence[0].endswith("9 s, GMRES(5) 3 s: 3 times as slow [fails]")
    assert decide(tmp_path / "b", "dorr-faster").verdict is OPEN


@pytest.mark.parametrize(("products", "verdict"), [(3000, YES), (3600, NO), (None, OPEN)])
def test_the_history_says_when_a_longer_run_got_there(tmp_path, products, verdict):
    # The paper has 452 iterations at n = 500, so 565 are allowed: 3,390 products.
    history = products and {"cta": ([0, products, 6000], [1.0, 1e-14, 1e-15])}
    worlds.write(
        tmp_path,
        "table-dorr",
        lambda _, problem: timed(1.0, iterations=1000 if problem["size"] == 500 else 10),
        worlds.family_problems("dorr"),
        history,
    )
    assert decide(tmp_path, "dorr-stated-iterations").verdict is verdict


def test_a_choice_that_the_paper_leaves_open_goes_its_way(tmp_path):
    def columns(_, problem):
        return timed(1.0) if "25," in problem["series"] else stuck(1.0)

    worlds.write(tmp_path, "table-mvmmcd", columns, worlds.family_problems("mvmmcd"))
    finding = decide(tmp_path, "mvmmcd-accuracy")
    assert finding.verdict is YES
    assert finding.summary == "for p = (25, 50, 30), the best of 3: holds in 3 of 3 cases"
    assert sum("[fails]" in line for line in finding.evidence) == 6


def test_a_small_sample_of_the_collection_shows_its_figures_but_decides_nothing(tmp_path):
    problems = [{"problem": f"G/m{i}"} for i in range(50)]
    worlds.write(tmp_path, "table-suitesparse", worlds.collection("agrees"), problems)
    finding = decide(tmp_path, "collection-gmres-fails")
    assert finding.verdict is OPEN
    assert "50 matrices, where the paper has 3,629" in finding.summary
    assert finding.summary.endswith("reproduced: GMRES(5) fails on 40.0%")


@pytest.mark.parametrize(
    ("hybrid", "planned", "verdict"),
    [
        (timed(0.5), None, YES),
        (timed(0.5), 9999, OPEN),
        (stuck(2.0, status="iteration_limit"), None, NO),  # behind, having had twice the time
        (stuck(0.5, status="iteration_limit"), None, OPEN),
        (stuck(2.0, 1e-15, "iteration_limit"), None, OPEN),  # the time went on the minimum norm
    ],
)
def test_an_unfinished_hybrid_loses_only_once_it_has_had_the_time(
    tmp_path, hybrid, planned, verdict
):
    def columns(identity, _):
        return timed(1.0) if identity == "lsqminnorm" else hybrid

    worlds.write(tmp_path, "table-rectangular", columns, worlds.lps(), planned=planned)
    assert decide(tmp_path, "rectangular-feasible-faster").verdict is verdict


@pytest.mark.parametrize(
    ("route", "seconds", "verdict"), [("sparse", 0.5, YES), ("dense", 0.5, OPEN), ("dense", 2, NO)]
)
def test_a_win_over_dense_lsqminnorm_decides_nothing(tmp_path, route, seconds, verdict):
    def columns(identity, _):
        return timed(1.0) | {"route": route} if identity == "lsqminnorm" else timed(seconds)

    worlds.write(tmp_path, "table-rectangular", columns, worlds.lps())
    assert decide(tmp_path, "rectangular-feasible-faster").verdict is verdict
