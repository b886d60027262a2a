import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.problems import STORAGES, distance, laplacian, of_rank, relative_residual
from tribench.generators import generate
from tribench.solvers import NotApplicableError, Status, cta

SINGULAR = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
FORMS = [{}, {"order": 2}, {"order": "full"}, {"enhanced": True}, {"convex_combination": True}]


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("seed", range(25))
def test_it_finds_the_pseudoinverse_solution_for_any_shape_rank_and_scale(storage, seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 40, 2)
    rank = rng.integers(1, min(rows, columns) + 1)
    A, is_consistent = of_rank(rng, rows, columns, rank), seed % 2 or rank == rows
    b = A @ rng.standard_normal(columns) if is_consistent else rng.standard_normal(rows)
    a_scale, b_scale = 10.0 ** rng.integers(-140, 140, 2)
    result = cta(STORAGES[storage](a_scale * A), b_scale * b, **FORMS[seed % len(FORMS)])
    assert result.status == (Status.SOLVED if is_consistent else Status.LEAST_SQUARES)
    assert distance(result.x * a_scale / b_scale, np.linalg.pinv(A, 1e-10) @ b) < 1e-8


@pytest.mark.parametrize("form", FORMS)
def test_small_exact_cases(form):
    assert_allclose(cta([[0, 4]], [2], **form).x, [0, 0.5])
    result = cta(SINGULAR, [1, 0, 0], **form)
    assert result.status == Status.LEAST_SQUARES
    assert result.residual == pytest.approx(1 / np.sqrt(3))
    assert_allclose(result.x, np.array([5, -1, -4]) / 9)
    for A, b in ([[2], [2]], [1, -1]), (np.zeros((2, 2)), [3, 4]):
        result = cta(A, b, **form)
        assert result.status == Status.LEAST_SQUARES
        assert not result.x.any()


@pytest.mark.parametrize("h", ["aat", "a"])
def test_an_order_past_the_degree_of_the_minimal_polynomial(h):
    assert_allclose(cta(3 * np.eye(4), np.arange(4), order=5, h=h).x, np.arange(4) / 3)


@pytest.mark.parametrize(
    "form", [{"order": "full"}, {"h": "a"}, {"h": "a", "order": "full"}], ids=str
)
@pytest.mark.parametrize("family", ["pd", "psd", "indefinite"])
def test_true_residuals_reach_1e_15(family, form):
    A = generate(family, 300)
    b = A @ np.ones(300)
    result = cta(A, b, rtol=1e-15, **form)
    assert result.status == Status.SOLVED
    assert relative_residual(A, b, result.x) <= 1e-15


@pytest.mark.parametrize("order", ["full", 3])
def test_h_a_on_an_inconsistent_system_keeps_x_sane_and_stops(order):
    A = generate("poisson-neumann", 100)
    b = np.random.default_rng(0).standard_normal(100)
    result = cta(A, b, h="a", order=order)
    assert result.status in (Status.LEAST_SQUARES, Status.STAGNATED)
    assert result.residual == pytest.approx(abs(b.sum()) / 10 / np.linalg.norm(b), rel=1e-8)
    assert result.products < 20_000


def test_a_fixed_point_of_f1_is_stagnation():
    result = cta(np.diag([1.0, -1.0]), np.ones(2), order=1, h="a")
    assert result.status == Status.STAGNATED
    assert result.products < 5000


def test_an_unfinished_ill_conditioned_system_is_not_called_inconsistent():
    A = generate("lotkin", 60)
    assert cta(A, A.sum(axis=1), rtol=1e-15, max_products=30).status == Status.ITERATION_LIMIT


@pytest.mark.parametrize(("h", "per_order"), [("aat", 2), ("a", 1)])
def test_the_cost_of_a_cycle(h, per_order):
    one, two = (cta(laplacian(200), np.ones(200), h=h, maxiter=k).products for k in (8, 16))
    assert two - one == per_order * sum((1, 2, 3, 4, 5, 4, 3, 2))


@pytest.mark.parametrize("storage", STORAGES)
def test_h_a_needs_symmetry(storage):
    for A in ([[1.0, 2], [0, 1]], [[1.0, 2, 3], [2, 1, 0]], [[1e9, 0, 0], [0, 1, 1], [0, 0, 1]]):
        if storage != "operator" or len(A) == 2:
            with pytest.raises(NotApplicableError, match="h='a' needs a symmetric A"):
                cta(STORAGES[storage](np.array(A)), np.ones(len(A)), h="a")


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"order": 0}, "order"),
        ({"order": 1.5}, "order"),
        ({"order": ()}, "order"),
        ({"order": "all"}, "order"),
        ({"order": None}, "order"),
        ({"order": (1, "full")}, "order"),
        ({"h": "ata"}, "h must"),
        ({"enhanced": "yes"}, "enhanced"),
        ({"order": "full", "convex_combination": True}, "convex_combination"),
    ],
)
def test_bad_options_are_named(options, name):
    with pytest.raises((ValueError, TypeError), match=name):
        cta(np.eye(2), np.ones(2), **options)
