"""Several right-hand sides, in one call or in many."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from support.problems import STORAGES, Counting, distance, laplacian, of_rank, relative_residual
from support.rational import exact_residual
from tribench.generators import generate
from tribench.solvers import Prepared, Status, solve

RNG = np.random.default_rng(0)
A = generate("mvmmcd", 400)
B = RNG.standard_normal((400, 7))


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("scale", [1, 1j, 1e-200, 1e200])
@pytest.mark.parametrize("shape", [(20, 20), (12, 20), (20, 12)], ids=str)
def test_each_column_is_solved(shape, scale, storage):
    rng = np.random.default_rng(1)
    A = of_rank(rng, *shape, min(shape))
    B = A @ rng.standard_normal((shape[1], 5)) * [1, 1e-90, 0, 1e90, 1]
    result = solve(STORAGES[storage](scale * A), B)
    assert (result.status, result.x.shape) == (Status.SOLVED, (shape[1], 5))
    assert result.residual == max(one.residual for one in result.columns)
    assert result.products == sum(one.products for one in result.columns)
    assert not result.x[:, 2].any()
    for j in (0, 1, 3, 4):
        assert_array_equal(result.columns[j].x, result.x[:, j])
        assert relative_residual(A, B[:, j], scale * result.x[:, j]) <= 1e-10


def test_one_factorisation_serves_them_all():
    result = solve(A, sparse.csc_array(B))
    assert distance(result.x, np.linalg.solve(A.toarray(), B)) < 1e-12
    assert [one.setup_seconds > 0 for one in result.columns] == [True] + [False] * 6
    for one, b in zip(result.columns, B.T, strict=True):
        assert one.residual == pytest.approx(exact_residual(A, b, one.x), rel=1e-6, abs=0)


def test_the_status_is_the_worst_and_a_failure_names_its_column():
    result = solve([[1, 1], [1, 1]], [[2, 1, 4], [2, 3, 4]])
    assert [one.status for one in result.columns] == ["solved", "least_squares", "solved"]
    assert result.status == Status.LEAST_SQUARES
    hard = np.column_stack([np.zeros(400), B[:, 0]])
    result = solve(A, hard, preconditioner="none", max_products=20)
    assert result.status == Status.ITERATION_LIMIT
    assert result.message.startswith("b[:, 1]: ")


@pytest.mark.parametrize("preconditioner", [None, "none"])
@pytest.mark.parametrize("most", [0, 5, 20, 45, 100])
def test_the_columns_share_the_limits(preconditioner, most):
    assert solve(A, B, preconditioner=preconditioner, max_products=most).products <= most
    assert solve(A, B, preconditioner=preconditioner, maxiter=most).iterations <= most


def test_no_column_is_solved_after_the_time_limit():
    prepared = Prepared(A)
    prepared.solve(B)
    result = prepared.solve(B * [1, 1, 1, 1, 1, 1, 0], time_limit=0)
    assert [one.status for one in result.columns] == [Status.TIME_LIMIT] * 6 + [Status.SOLVED]
    assert result.products <= 1


def test_a_heavy_row_hides_nothing_in_a_later_column():
    A = [[1e30, -1, 0], [-1, 2, -1], [0, -1, 2]]
    result = solve(A, [[0, 1e30, 3e30], [1, 0, 0], [1, 0, 0]])
    assert_allclose(result.x[:, 1:], [[1, 3], [2 / 3, 2], [1 / 3, 1]])


def test_each_column_has_its_start_history_and_certificate():
    exact = np.linalg.solve(A.toarray(), B)
    assert solve(A, B, x0=exact).iterations == 0
    wide = A[:30]
    for one, b in zip(
        solve(wide, B[:30], min_norm=True, history=True).columns, B[:30].T, strict=True
    ):
        assert one.certificate.check(wide, b)
        assert one.history.residuals[-1] == one.residual


def test_shapes():
    assert solve(A, B[:, :1]).x.shape == (400,)
    assert solve(A, B[:, :0]).x.shape == (400, 0)
    for arguments, message in [
        ({"b": B.T}, r"b has shape \(7, 400\), but A has 400 rows"),
        ({"b": np.where(B > 2, np.nan, B)}, "b contains NaN"),
        ({"b": B, "x0": B[:, :3]}, "x0 has 3 columns, but b has 7"),
    ]:
        with pytest.raises(ValueError, match=message):
            solve(A, **arguments)


class TestPrepared:
    @pytest.mark.parametrize("preconditioner", [None, "ilu", "amg"])
    def test_set_up_is_done_once_and_counts_start_afresh(self, preconditioner):
        prepared = Prepared(A, preconditioner=preconditioner)
        first, again = prepared.solve(B[:, 0]), prepared.solve(B[:, 0])
        assert first.setup_seconds > 0
        assert (again.products, again.applications) == (first.products, first.applications)
        assert_array_equal(again.x, first.x)
        assert again.setup_seconds == 0

    def test_later_changes_to_A_have_no_effect(self):
        mine = A.copy()
        prepared = Prepared(mine)
        mine.data[:] = 1
        assert relative_residual(A, B[:, 0], prepared.solve(B[:, 0]).x) <= 1e-10

    def test_one_question_does_not_spoil_the_next(self):
        singular = of_rank(np.random.default_rng(2), 20, 20, 19)
        prepared, b = Prepared(singular), B[:20, 0]
        for rhs, min_norm in [(b, False), (singular @ b, True), (1j * b, True), (b, True)] * 2:
            result, expected = (
                prepared.solve(rhs, min_norm=min_norm),
                np.linalg.pinv(singular) @ rhs,
            )
            assert distance(singular @ result.x, singular @ expected) < 1e-9
            assert not min_norm or distance(result.x, expected) < 1e-7

    @pytest.mark.parametrize("preconditioner", [None, "ic"])
    def test_nothing_is_kept_from_a_set_up_that_ran_out_of_time(self, preconditioner):
        prepared, b = Prepared(laplacian(400), preconditioner=preconditioner), B[:, 0]
        assert prepared.solve(b, time_limit=0).status == Status.TIME_LIMIT
        assert prepared.solve(b).products < 20

    def test_it_factorises_once_iterating_has_cost_enough(self):
        A = generate("poisson-dirichlet", 8000, dim=3)
        prepared, b = Prepared(A), np.cos(np.arange(8000) ** 2)
        results = [prepared.solve(b) for _ in range(40)]
        assert results[0].applications == 0
        assert results[-1].products < results[0].products / 4

    def test_its_own_callback_cannot_use_it(self):
        prepared = Prepared(A)
        with pytest.raises(RuntimeError, match="callback"):
            prepared.solve(B[:, 0], callback=prepared.solve)
        assert prepared.solve(B[:, 0]).status == Status.SOLVED

    def test_an_operator(self):
        counting = Counting(laplacian(30))
        prepared = Prepared(counting)
        for b in B[:30].T:
            before, result = counting.calls, prepared.solve(b)
            assert (result.status, result.products) == (Status.SOLVED, counting.calls - before)

    def test_a_bad_matrix_or_name_is_refused_at_once(self):
        with pytest.raises(ValueError, match="A contains NaN"):
            Prepared([[np.nan]])
        with pytest.raises(ValueError, match="did you mean 'ilu'"):
            Prepared(A, preconditioner="ilut")
