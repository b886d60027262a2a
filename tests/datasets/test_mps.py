import bz2
import gzip

import highspy
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.optimize import linprog

from tribench.datasets import MatrixFileError, read_system

FREE = """* a comment
NAME small
ROWS
 N cost
 L most
 G least
 E exact
 L within
COLUMNS
 x cost 1 most 2.5
 x least 3 within 1e-11
 y exact 4 most 5e20
RHS
 rhs most 7 least 8
 rhs exact 9 within 6
RANGES
 rng within 2
BOUNDS
 UP bnd x 10
 FR bnd y
ENDATA
"""
FIXED = """NAME          small
ROWS
 N  cost
 G  row 1
COLUMNS
    x 1       cost               1.0   row 1              2.5
RHS
              row 1              7.0
ENDATA
"""


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.replace("\n", "\r\n").encode("utf-8-sig")),
    ],
)
def test_inequalities_get_slacks_which_come_first(write, encode):
    A, b, lower, upper = read_system(write(encode(FREE)))
    assert_array_equal(
        A.toarray(), [[1, 0, 0, 2.5, 5e20], [0, -1, 0, 3, 0], [0, 0, 0, 0, 4], [0, 0, 1, 1e-11, 0]]
    )
    assert_array_equal(b, [7, 8, 9, 6])
    assert_array_equal(lower, [0, 0, 0, 0, -np.inf])
    assert_array_equal(upper, [np.inf, np.inf, 2, 10, np.inf])


def test_fixed_format_with_spaces_in_names(write):
    A, b, *_ = read_system(write(FIXED.encode()))
    assert (A.toarray().tolist(), b.tolist()) == ([[-1, 2.5]], [7])


def test_the_system_is_feasible_exactly_when_highs_finds_the_file_so(tmp_path):
    rng, verdicts = np.random.default_rng(0), []

    def sides(count):
        lower = rng.integers(-3, 4, count)
        upper = np.where(rng.random(count) < 0.3, np.inf, lower + rng.integers(0, 4, count))
        return np.where(rng.random(count) < 0.3, -np.inf, lower), upper

    for _ in range(40):
        A, highs = sparse.csr_array(rng.integers(-2, 3, (4, 4))), highspy.Highs()
        highs.silent()
        highs.addVars(4, *sides(4))
        highs.addRows(4, *sides(4), A.nnz, A.indptr, A.indices, A.data)
        highs.writeModel(str(tmp_path / "lp.mps"))
        highs.run()
        verdicts.append(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        A, b, lower, upper = read_system(tmp_path / "lp.mps")
        found = linprog(np.zeros(A.shape[1]), A_eq=A, b_eq=b, bounds=np.c_[lower, upper])
        assert found.success == verdicts[-1]
    assert 10 < sum(verdicts) < 30


def test_integer_variables_are_relaxed_with_a_warning(write):
    with pytest.warns(UserWarning, match="as continuous"):
        assert read_system(write(FREE.replace("UP bnd x 10", "BV bnd x").encode())).upper[3] == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FREE.replace("2.5", "2,5"), "2,5"),
        (FREE.replace("1e-11", "1e-13"), "1e-13"),
        (FREE.replace("x least 3", "x most 3"), "duplicate"),
        (FREE.replace("rhs most", "rhs mots"), "mots"),
        (FREE.replace("ENDATA\n", ""), "HiGHS cannot read"),
        (FREE.replace("UP bnd", "SC bnd"), "semi-continuous"),
        (FIXED.replace("  2.5", "2.5D1"), "line 6: '2.5D1'"),
        (FIXED.replace("7.0", "7,5"), "line 8: '7,5'"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_highs_would_drop_or_misread_is_refused(write, capfd, text, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_system(write(text.encode()))
    assert capfd.readouterr() == ("", "")
