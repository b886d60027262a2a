"""The Triangle Algorithm: Algorithms 2 and 3, and the extension to x ≥ 0."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy import sparse
from scipy.optimize import linprog

from support.least_norm import CASES, PATH_LAPLACIAN, SINGULAR, WIDE, Counted
from support.problems import distance
from tribench.solvers import NotApplicableError, ta

INF = np.inf


def as_printed(A, b, steps, radius=None, nonnegative=False):
    """The paper's pseudocode, line by line."""
    rho, x, iterates = radius or 0.0, np.zeros(A.shape[1]), []
    while len(iterates) < steps:
        r = b - A @ x
        c = np.maximum(A.T @ r, 0) if nonnegative else A.T @ r
        if rho * norm(c) >= r @ b * (1 - 1e-14):
            v = rho * A @ c / norm(c)
            alpha = r @ (v - A @ x) / norm(v - A @ x) ** 2
            x = (1 - alpha) * x + alpha * rho * c / norm(c)
            iterates.append(x)
        elif radius is None:
            rho = max(2 * rho, r @ b / norm(c))
        else:
            break
    return iterates


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, Counted])
@pytest.mark.parametrize(
    ("nonnegative", "radius"), [(False, None), (False, 3.08), (False, 20), (True, None), (True, 20)]
)
def test_iterates_are_those_of_the_pseudocode(form, nonnegative, radius):
    A, b, _ = WIDE.build()
    seen = []
    result = ta(
        form(A), b, radius=radius, nonnegative=nonnegative, maxiter=15, callback=seen.append
    )
    expected = as_printed(A, b, 15, radius, nonnegative)
    assert result.iterations == len(expected) > 1
    np.testing.assert_allclose(seen, expected, atol=1e-9)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_reaches_the_pseudoinverse_solution(case):
    A, b, expected = case.build()
    result = ta(A, b)
    assert result.status == case.status
    assert distance(result.x, expected) < 1e-8


def test_reaches_rounding_level():
    A, b, _ = WIDE.build()
    assert ta(A, b, rtol=1e-15).status == "solved"
    result = ta(A, b, rtol=0)
    assert result.status == "stagnated"
    assert result.residual < 1e-15


@pytest.mark.parametrize(
    ("A", "b", "status", "x"),
    [
        ([[0, 4]], [2], "solved", [0, 0.5]),
        (3 * np.eye(2), [3, 6], "solved", [1, 2]),
        (PATH_LAPLACIAN, [1, 0, 0], "least_squares", np.array([5, -1, -4]) / 9),
        ([[2], [2]], [1, -1], "least_squares", [0]),
        (np.zeros((2, 2)), [3, 4], "least_squares", [0, 0]),
        (np.ones((2, 3)), [0, 0], "solved", [0, 0, 0]),
        ([[1j, 0], [0, 2]], [1, 2j], "solved", [-1j, 1j]),
    ],
)
def test_small_systems(A, b, status, x):
    result = ta(A, b)
    assert result.status == status
    np.testing.assert_allclose(result.x, x, atol=1e-9)


def test_b_on_the_boundary_is_inside():
    assert ta(np.eye(2), [3, 4], radius=5).status == "solved"
    assert ta(np.eye(2), [3, 4], radius=4.999999).status == "outside_radius"
    assert ta(np.eye(2), [3, 4], radius=0).status == "outside_radius"
    assert ta(np.diag([1, 2]), [3, 4], radius=1e308).status == "solved"


def test_an_exact_start_takes_no_iterations():
    result = ta([[1, 1]], [2], x0=[2, 0], rtol=0)
    assert (result.status, result.iterations) == ("solved", 0)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scale_changes_nothing(scale):
    A, b, expected = WIDE.build()
    assert distance(ta(scale * A, b).x * scale, expected) < 1e-8
    outside = ta(A, scale * b, radius=0.9 * scale * norm(expected))
    assert outside.status == "outside_radius"
    assert outside.certificate.check(A, scale * b)
    boxed = ta(scale * A, scale * b, nonnegative=True, lower=-4, upper=4)
    assert boxed.status == "solved"
    assert ta([[scale, scale]], [-1], nonnegative=True).status == "infeasible"


@pytest.mark.parametrize(
    "options",
    [{}, {"radius": 2.0}, {"nonnegative": True}, {"nonnegative": True, "lower": 1, "upper": 2}],
    ids=str,
)
def test_products_are_counted_and_within_budget(options):
    A, b, _ = SINGULAR.build()
    for budget in range(3, 40):
        counted = Counted(A)
        result = ta(counted, b, max_products=budget, **options)
        assert result.products == counted.products <= budget
        assert result.status in ("iteration_limit", "outside_radius", "infeasible")


def test_history_falls_and_changes_nothing():
    A, b, _ = WIDE.build()
    plain, recorded = ta(A, b), ta(A, b, history=True)
    assert (plain.x == recorded.x).all()
    assert plain.products == recorded.products
    assert len(recorded.history) == recorded.iterations + 1
    assert (np.diff(recorded.history.residuals) < 0).all()


@pytest.mark.parametrize(
    ("A", "b", "y"), [([[1, 1], [0, 0]], [1, 3], [0, 1]), ([[1, 1]], [-1], [-1])]
)
def test_infeasible_comes_with_a_farkas_vector(A, b, y):
    result = ta(A, b, nonnegative=True)
    assert result.status == "infeasible"
    np.testing.assert_allclose(result.certificate.y / norm(result.certificate.y), y, atol=1e-9)
    assert result.certificate.check(A, b, lower=0)


@pytest.mark.parametrize("small", [1e-9, 1e-14])
def test_a_long_solution_is_not_infeasibility(small):
    result = ta([[small, -1]], [1], nonnegative=True)
    assert result.status == "solved"
    np.testing.assert_allclose(result.x, [1 / small, 0])


def test_bounds_that_exclude_zero():
    result = ta([[1, -1]], [0], nonnegative=True, lower=[2, 0])
    assert result.status == "solved"
    assert result.x[0] >= 2
    assert result.x[1] == pytest.approx(result.x[0])


@pytest.mark.parametrize("form", [np.asarray, Counted])
@pytest.mark.parametrize("x0", [None, np.full(10, 0.5)], ids=["cold", "warm"])
def test_every_kind_of_bound(form, x0):
    lower = np.array([0, 1, -INF, -INF, -1, 2, -3, -INF, 0, 0])
    upper = np.array([INF, INF, INF, 1, 1, 2, -1, -2, 5, INF])
    A = np.random.default_rng(0).standard_normal((4, 10))
    b = A @ [1, 2, -3, 0, 0, 2, -2, -3, 2, 1]
    result = ta(form(A), b, nonnegative=True, lower=lower, upper=upper, x0=x0, rtol=1e-8)
    assert result.status == "solved"
    assert ((lower <= result.x) & (result.x <= upper)).all()
    assert norm(A @ result.x - b) < 1e-7 * norm(b)


def test_verdicts_agree_with_highs():
    random, statuses = np.random.default_rng(0), []
    for trial in range(60):
        A, b = random.standard_normal((4, 7)), random.standard_normal(4)
        upper = 1.0 if trial % 2 else INF
        is_feasible = linprog(np.zeros(7), A_eq=A, b_eq=b, bounds=(0, upper)).success
        result = ta(A, b, nonnegative=True, upper=upper, rtol=1e-6, max_products=20_000)
        assert result.status != ("infeasible" if is_feasible else "solved")
        statuses.append(result.status)
    assert min(statuses.count("solved"), statuses.count("infeasible")) >= 10


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"radius": -1}, ValueError, "radius"),
        ({"radius": "1"}, TypeError, "radius"),
        ({"radius": 1, "x0": [3, 4]}, ValueError, "x0 must lie within radius"),
        ({"nonnegative": 1}, TypeError, "nonnegative"),
        ({"lower": 0}, NotApplicableError, "nonnegative=True"),
        ({"nonnegative": True, "upper": 1, "radius": 1}, ValueError, "radius goes with"),
        ({"nonnegative": True, "x0": [1j, 0]}, TypeError, "nonnegative needs a real"),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        ta(np.eye(2), [1, 1], **options)
