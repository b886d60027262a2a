"""PATH:PART, and right-hand sides of several columns."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from support.mirror import archive_bytes, mtx_bytes
from tribench.datasets import MatrixFileError, read_matrix, read_system, read_vector
from tribench.datasets._files import read_right_hand_sides
from tribench.datasets._paths import split_part

K = np.array([[4.0, 1], [2, 3], [0, 5]])
B = np.array([[1.0, 4], [2, 5], [3, 6]])


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["sys.mat", "sys.npz"])
def save(request):
    def save(**variables):
        if request.param == "sys.npz":
            np.savez(request.param, **variables)
        else:
            savemat(request.param, variables)
        return request.param

    return save


def test_a_file_that_has_the_whole_name_wins(write):
    write(b"", "a"), write(b"", "a:b")
    found = [split_part(name) for name in ("a", "a:b", "a:c", "a:b:c:d", "a:", "absent:b")]
    assert [(str(path), part) for path, part in found] == [
        ("a", None), ("a:b", None), ("a", "c"), ("a:b", "c:d"), ("a", None), ("absent:b", None),
    ]  # fmt: skip


def test_variables_are_named(save):
    name = save(K=K, f=B[:, 0], note="text")
    assert_array_equal(read_matrix(f"{name}:K"), K)
    assert_array_equal(read_vector(f"{name}:f"), [1, 2, 3])
    for part, cause in {
        "": "found K, f. Choose one .* as in :K",
        ":k": "no variable 'k'; did you mean 'K'",
        ":stiffness": "found K, f, note",
        ":note": "note is not a numeric matrix",
    }.items():
        with pytest.raises(MatrixFileError, match=cause):
            read_matrix(name + part)


def test_the_only_numeric_variable_needs_no_name(save):
    assert_array_equal(read_matrix(save(note="text", K=K)), K)


def test_the_vectors_of_one_matrix_are_not_given_to_another(save):
    assert_array_equal(read_system(save(K=K, b=B) + ":K").b, [1, 2, 3])
    assert read_system(save(A=K, M=K, b=B) + ":M").b is None


def test_structs_and_their_fields_are_named():
    savemat("sys.mat", {"first": {"A": K, "b": B, "aux": {"c": [7, 8]}}, "second": {"A": 2 * K}})
    assert_array_equal(read_system("sys.mat:first").b, [1, 2, 3])
    assert_array_equal(read_matrix("sys.mat:second"), 2 * K)
    assert_array_equal(read_vector("sys.mat:first.aux.c"), [7, 8])


def test_cell_arrays_beside_the_matrix_are_passed_over():
    cells = np.array([np.ones(3), np.ones(5)], dtype=object)
    savemat("sys.mat", {"Problem": {"A": K, "aux": {"b": cells, "lo": cells, "hi": cells}}})
    matrix, *vectors = read_system("sys.mat")
    assert (matrix.tolist(), vectors) == (K.tolist(), [None] * 3)


@pytest.mark.parametrize("storage", [np.array, sparse.coo_array])
def test_all_columns_of_b(write, storage):
    write(archive_bytes({"s/s.mtx": mtx_bytes(K), "s/s_b.mtx": mtx_bytes(storage(B))}), "s.tgz")
    assert_array_equal(read_system("s.tgz").b, B[:, 0])
    assert_array_equal(read_system("s.tgz", all_columns=True).b, B)
    assert_array_equal(read_right_hand_sides("s.tgz", 3), B)
    assert_array_equal(read_right_hand_sides("s.tgz:b", 3), B)
    assert_array_equal(read_right_hand_sides("s.tgz:A", 3), K)


def test_one_right_hand_side_stays_flat(save):
    assert read_system(save(A=K, b=B[:, :1].T), all_columns=True).b.tolist() == [1, 2, 3]


def test_a_sparse_b_that_would_not_fit_dense_is_refused():
    savemat("sys.mat", {"A": sparse.eye_array(1000), "b": sparse.eye_array(1000)})
    assert read_system("sys.mat", max_bytes=10**6).b.sum() == 1
    with pytest.raises(MatrixFileError, match=r"b of 1000 columns .* over the memory limit"):
        read_system("sys.mat", max_bytes=10**6, all_columns=True)


def test_a_file_of_one_matrix_has_no_parts(write):
    with pytest.raises(MatrixFileError, match="no variable 'K'; found A"):
        read_matrix(f"{write(mtx_bytes(K))}:K")
