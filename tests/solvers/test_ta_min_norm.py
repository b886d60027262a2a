"""Algorithm 4, with and without the bound from the iterate's dual."""

import numpy as np
import pytest
from numpy.linalg import norm

from support.least_norm import CASES, SINGULAR, WIDE, Counted, gap, null_vector
from support.problems import distance
from tribench.solvers import ta, ta_min_norm


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("null_part", [0, 1e-4, 0.5, 3**0.5, 1e3])  # √3 puts b on the boundary
def test_removes_the_null_space_part(case, null_part):
    A, b, expected = case.build()
    x0 = expected + null_vector(A, null_part * norm(expected))
    result = ta_min_norm(A, b, x0)
    assert result.status == case.status
    assert distance(result.x, expected) < 1e-6
    assert gap(A, b, result) < 1e-12
    assert result.products < 5000


@pytest.mark.parametrize("case", [WIDE, SINGULAR], ids=str)
def test_published_bisection_closes_a_loose_gap(case):
    A, b, expected = case.build(condition=2)
    x0 = expected + null_vector(A, 10 * norm(expected))
    result = ta_min_norm(A, b, x0, dual_bound=False, gap_rtol=1e-2)
    assert result.status == case.status
    assert gap(A, b, result) <= 1e-2
    assert result.certificate.radius <= norm(expected) * (1 + 1e-9)
    assert result.products > ta_min_norm(A, b, x0, gap_rtol=1e-2).products


def test_an_inconsistent_system_is_bisected_on_its_normal_equations():
    A, b, expected = SINGULAR.build()
    x0 = expected + null_vector(A, 10 * norm(expected))
    implicit, formed = [], []
    ta_min_norm(A, b, x0, maxiter=10, callback=implicit.append)
    ta(A.T @ A, A.T @ b, radius=norm(x0) / 2, maxiter=10, callback=formed.append)
    assert len(implicit) == 10
    np.testing.assert_allclose(implicit, formed, atol=1e-10)


def test_an_open_gap_is_not_solved_and_leaves_a_lower_bound():
    A, b, expected = WIDE.build()
    x0 = expected + null_vector(A, 10 * norm(expected))
    result = ta_min_norm(A, b, x0, dual_bound=False, max_products=1000)
    assert (result.status, result.claimed) == ("iteration_limit", False)
    assert result.residual <= 1e-10
    assert result.certificate.kind == "outside_radius"
    assert result.certificate.check(A, b)
    assert 0.9 * norm(expected) < result.certificate.radius < norm(expected)
    assert norm(result.x) < 1.1 * norm(expected)


@pytest.mark.parametrize("case", [WIDE, SINGULAR], ids=str)
@pytest.mark.parametrize("x0", [None, np.full(30, 1e-3), np.full(30, 50.0)], ids=["0", "in", "out"])
def test_x0_need_not_be_a_solution(case, x0):
    A, b, expected = case.build()
    result = ta_min_norm(A, b, x0)
    assert result.status == case.status
    assert distance(result.x, expected) < 1e-6


def test_does_not_crawl_when_a_doubled_radius_is_exactly_the_minimum_norm():
    assert ta_min_norm([[1, 2, 3], [1, 0, 1]], [1, 1], max_products=2000).status == "solved"


@pytest.mark.parametrize("rtol", [1e-2, 1e-6, 1e-14])
def test_the_gap_closes_at_any_tolerance(rtol):
    for seed in range(20):
        A, b, expected = WIDE.build(seed)
        result = ta_min_norm(A, b, expected + null_vector(A, seed), rtol=rtol)
        assert result.status == "solved"
        assert gap(A, b, result) < 1e-12


@pytest.mark.parametrize("dual_bound", [True, False])
def test_small_systems(dual_bound):
    np.testing.assert_allclose(ta_min_norm([[1, 1]], [2], [5, -3], dual_bound=dual_bound).x, 1)
    exact = ta_min_norm(2 * np.eye(2), [2, 4], [1, 2], rtol=0, dual_bound=dual_bound)
    assert (exact.status, exact.iterations) == ("solved", 0)
    zero = ta_min_norm([[1, 1]], [0], [1, -1], dual_bound=dual_bound)
    assert (zero.status, zero.iterations, list(zero.x)) == ("solved", 0, [0, 0])
    null = ta_min_norm(np.zeros((2, 2)), [3, 4], [1, 1], dual_bound=dual_bound)
    assert (null.status, list(null.x)) == ("least_squares", [0, 0])


@pytest.mark.parametrize("case", [WIDE, SINGULAR], ids=str)
def test_products_are_counted_and_within_budget(case):
    A, b, expected = case.build()
    x0 = expected + null_vector(A, 10)
    for budget in range(2, 40):
        counted = Counted(A)
        result = ta_min_norm(counted, b, x0, max_products=budget)
        assert result.products == counted.products <= budget
        assert result.status == "iteration_limit"


@pytest.mark.parametrize(
    ("options", "error"),
    [({"gap_rtol": -1}, ValueError), ({"gap_rtol": 1}, ValueError), ({"dual_bound": 0}, TypeError)],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        ta_min_norm([[1, 1]], [2], [2, 0], **options)
