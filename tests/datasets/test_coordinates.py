"""Coordinate formats never pass for something else in silence, and a triangle can be mirrored."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import mmwrite, savemat

from support.files import dense
from tribench.datasets import MatrixFileError, read_matrix, read_vector
from tribench.datasets._files import read_right_hand_sides

pytestmark = pytest.mark.filterwarnings("error")

ABAQUS = (
    "1,1, 1,1, 4 / 1,2, 1,1, -1 / 1,2, 1,2, 5 / 2,1, 1,2, -2 / 2,1, 2,1, 6 / 2,2, 2,1, -1 / "
    "2,2, 2,2, 3"
)
UPPER = "1 1 4 / 1 2 -1 / 2 2 5 / 2 3 -2 / 3 3 6"
K = np.array([[4, -1, 0], [-1, 5, -2], [0, -2, 6]])


@pytest.mark.parametrize(
    "text",
    [
        ABAQUS,
        ABAQUS.rsplit(" / ", 2)[0],  # a square table
        ABAQUS.replace(",", " "),
        "-1,1, -1,1, 2.5e+03 / 701,11, -1,1, -1.0e+00 / 701,11, 701,11, 1.0e+36",
    ],
)
def test_abaqus_is_refused_by_name(write, text):
    with pytest.raises(MatrixFileError, match=r"Abaqus.* FORMAT=COORDINATE"):
        read_matrix(write(text))
    assert read_matrix(f"{write(text)}:dense").shape[1] == 5


@pytest.mark.parametrize(
    ("text", "named", "expected"),
    [
        ("0 1 0 1 / 0 0 4.0 / 0 1 -1.0 / 1 0 2.0", "matrix in hypre's IJ", [[4, -1], [2, 0]]),
        ("1 2 1 2 / 1 1 4.0e+00 / 2 2 5.0e+00", "matrix in hypre's IJ", [[4, 0], [0, 5]]),
        ("0 2 / 0 1.5 / 1 2.0 / 2 3.0", "vector in hypre's IJ", [[1.5], [2], [3]]),
        ("2 / 1 1 4 / 2 2 5", "gives the sizes", [[4, 0], [0, 5]]),
        ("2,2 / 1,1,4 / 2,2,5", "gives the sizes", [[4, 0], [0, 5]]),
    ],
)
def test_a_line_of_sizes_is_named_and_the_advice_works(write, text, named, expected):
    with pytest.raises(MatrixFileError, match=named) as refusal:
        read_matrix(path := write(text))
    suffix = re.search(r"add (:\S+)", str(refusal.value))[1]
    assert_array_equal(dense(read_matrix(f"{path}{suffix}")), expected)


@pytest.mark.parametrize(
    "columns", ["ij", "vij", "kijv", "ijvv", "ijvvvv", "ijkv", "ijijvv", "Njv", "ijv.T"]
)
@pytest.mark.parametrize("is_sorted", [True, False])
def test_other_coordinates_are_dense_only_with_a_word(tmp_path, columns, is_sorted):
    rng = np.random.default_rng(0)
    i, j = np.nonzero((rng.random((9, 9)) < 0.3) | np.eye(9, dtype=bool))
    named = {"i": i + 1, "j": j + 1, "k": np.arange(len(i)), "v": rng.random(len(i)), "N": i - 3}
    table = np.column_stack([named[name] for name in columns.removesuffix(".T")])
    table = table if is_sorted else rng.permutation(table)
    table = table.T if columns.endswith(".T") else table
    np.savetxt(path := tmp_path / "A", table, "%.17g")
    with pytest.raises((UserWarning, MatrixFileError), match=":dense"):
        read_matrix(path)
    assert_array_equal(read_matrix(f"{path}:dense"), table)


@pytest.mark.parametrize(
    "text",
    [
        "row,col,re,im / 1,1,4,0 / 2,7,2,1",
        "i j / 1 2 / 5 9",
        "101 101 4.5 0.1 / 101 205 -1.5 0 / 205 205 5 0.1",
        "-1 -1 4.5 / 1 -1 2.5 / 1 1 3.5 / 2 2 1.5",
    ],
)
def test_a_header_or_a_diagonal_marks_a_short_table(write, text):
    with pytest.warns(UserWarning, match="columns 1 and 2 could hold the positions"):
        read_matrix(write(text))


def test_a_b_with_the_numbers_of_its_nodes_gets_a_warning(write):
    with pytest.warns(UserWarning, match="column 1 could hold the positions"):
        read_right_hand_sides(write("101 0.5 / 107 1.5 / 109 2.5"), 3)


@pytest.mark.parametrize(
    ("text", "side", "whole"),
    [
        (UPPER, "upper", K),
        ("0 0 4 / 1 0 -1 / 1 1 5 / 2 1 -2 / 2 2 6", "lower", K),
        ("i j v / 1 1 4 / 2 2 5 / 3 1 7", "lower", [[4, 0, 7], [0, 5, 0], [7, 0, 0]]),
    ],
)
def test_triplets_in_one_triangle_get_a_warning(write, text, side, whole):
    path = write(text)
    with pytest.warns(UserWarning, match=f"as {side} triangular.* :symmetric .* :general"):
        stored = read_matrix(path).toarray()
    assert_array_equal(read_matrix(f"{path}:general").toarray(), stored)
    for suffix in ":symmetric", ":triplets:symmetric", ":symmetric:triplets":
        assert_array_equal(read_matrix(f"{path}{suffix}").toarray(), whole)


def test_a_diagonal_or_a_vector_is_no_triangle(write):
    assert read_matrix(write("i j v / 1 1 4 / 2 2 5")).nnz == 2
    assert read_vector(write("i j v / 1 1 4 / 2 1 5")).tolist() == [4, 5]


@pytest.mark.parametrize(
    ("symmetry", "above"), [("symmetric", 2j), ("hermitian", -2j), ("skew-symmetric", -2j)]
)
def test_a_triangle_in_any_format_can_be_mirrored(tmp_path, symmetry, above):
    lower = np.array([[0, 0, 0], [2j, 0, 0], [0, 3, 0]])
    mmwrite(tmp_path / "A.mtx", sparse.coo_array(lower))
    np.save(tmp_path / "A.npy", lower)
    savemat(tmp_path / "A.mat", {"K": lower, "M": K})
    whole = [[0, above, 0], [2j, 0, -3 if symmetry == "skew-symmetric" else 3], [0, 3, 0]]
    for name in "A.mtx", "A.npy", "A.mat:K":
        matrix = read_matrix(f"{tmp_path / name}:{symmetry}")
        assert sparse.issparse(matrix) == (name == "A.mtx")
        assert_array_equal(dense(matrix), whole)


def test_a_variable_may_be_named_as_a_symmetry_is(tmp_path):
    np.savez(path := tmp_path / "A.npz", A=np.tril(K), symmetric=2 * np.triu(K))
    assert_array_equal(read_matrix(f"{path}:symmetric"), 2 * np.triu(K))
    assert_array_equal(read_matrix(f"{path}:symmetric:symmetric"), 2 * K)
    assert_array_equal(read_matrix(f"{path}:hermitian"), K)


@pytest.mark.parametrize(
    ("text", "part", "cause"),
    [
        (UPPER + " / 2 1 -1", "symmetric", r"both \(2, 1\) and \(1, 2\)"),
        ("4.5 0 0 / 1.5 2 0", "symmetric", "must be square, not 2 x 3"),
        (UPPER, "symetric", "did you mean 'symmetric'"),
        (UPPER, "symmetric:hermitian", "give only one of"),
    ],
)
def test_what_cannot_be_mirrored(write, text, part, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_matrix(f"{write(text)}:{part}")
