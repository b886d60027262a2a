"""What Octave and PETSc wrote, and the formats that are only recognised."""

import gzip
import io
import pickle
import struct
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from support.files import WRITTEN, dense
from tribench.datasets import MatrixFileError, read_matrix, read_system, read_vector

A = np.array([[1 / 3, 2.5, 0], [-3e-200, 0, 7e200]])
Z = A + 2j * (A > 1)


@pytest.mark.parametrize(
    ("name", "expected", "has_b"),
    [
        ("octave.txt", A, True),
        ("octave-struct.txt", A, True),
        ("octave-struct-v6.mat", A, True),
        ("octave-struct-v7.mat", A, True),
        ("octave-ascii.txt", A, False),
        ("octave-tabs.txt", A, False),
        ("octave-complex.csv", Z, False),
        ("petsc-system.dat", A, True),
        ("petsc-dense.dat", A, False),
        ("petsc-complex-system.dat", Z, True),
        ("petsc-complex-dense.dat", Z, False),
    ],
)
def test_systems(name, expected, has_b):
    system = read_system(WRITTEN / name)
    assert_array_equal(dense(system.matrix), expected)
    assert_array_equal(system.b, [4, 5] if has_b else None)


@pytest.mark.parametrize("name", ["octave.txt", "octave-v4.mat", "octave-v6.mat", "octave-v7.mat"])
def test_octaves_variables_beside_a_char_array(name):
    for variable, expected in {"A": A, "S": A, "Z": Z, "SZ": Z}.items():
        matrix = read_matrix(f"{WRITTEN / name}:{variable}")
        assert sparse.issparse(matrix) == variable.startswith("S")
        assert_array_equal(dense(matrix), expected)


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ("scalar", [[np.pi]]),
        ("unit", [[1j]]),
        ("flag", [[1]]),
        ("mask", A > 0),
        ("whole", [[1, 2], [3, 4]]),
        ("small", [[0.5, 2]]),
        ("range", [[0, 0.1, 0.2, 0.3]]),
        ("identity", np.eye(2, 3)),
        ("diagonal", np.diag([1j, 2])),
        ("P", np.eye(3)[:, [1, 2, 0]]),
        ("special", [[np.nan, np.nan, np.inf, -np.inf]]),
        ("empty", np.zeros((0, 3))),
        ("zero", np.zeros((2, 2))),
        ("shared", [[1, 2]]),
    ],
)
def test_each_numeric_type_of_octave(variable, expected):
    matrix = dense(read_matrix(f"{WRITTEN}/octave.txt:{variable}"))
    assert_array_equal(matrix, np.array(expected, matrix.dtype), strict=True)


@pytest.mark.parametrize("variable", ["code", "decoy", "cells", "handle", "structs", "cube"])
def test_octaves_other_types_are_no_matrices(variable):
    with pytest.raises(MatrixFileError, match="not a numeric matrix"):
        read_matrix(f"{WRITTEN}/octave.txt:{variable}")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"# rows: 2", b"# rows: 3", "declares 3 lines of 3 numbers, but there are 2 of 3"),
        (b"# rows: 2", b"# rows: 1", "more than its header declares"),
        (b"# columns: 3", b"# columns: x", "no whole number for columns"),
        (b" 2.5 ", b" 2.5x ", "line 2, variable A: .*'2.5x'"),
        (b"\n1 2 2.5", b"\n0 2 2.5", "variable S: an index"),
    ],
)
def test_faults_in_octaves_text(write, old, new, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_matrix(write((WRITTEN / "octave.txt").read_bytes().replace(old, new, 1)))


@pytest.mark.parametrize("name", ["octave.txt", "octave-v4.mat", "petsc-system.dat"])
def test_compressed(write, name):
    assert_array_equal(dense(read_matrix(write(gzip.compress((WRITTEN / name).read_bytes())))), A)


def test_version_4_from_a_big_endian_machine(write):
    content = struct.pack(">5i2s6d", 1000, 2, 3, 0, 2, b"K", *A.ravel(order="F"))
    assert_array_equal(read_matrix(write(content)), A)


def test_petscs_objects_are_named_by_their_place():
    assert_array_equal(read_vector(f"{WRITTEN}/petsc-system.dat:4"), [8, 10])
    for name in "petsc-b.dat", "petsc-complex-b.dat", "petsc-system.dat:b":
        assert_array_equal(read_vector(WRITTEN / name), [4, 5])


def test_petsc_with_64_bit_indices(write):
    content = struct.pack(">8q2d", 1211216, 2, 3, 2, 1, 1, 2, 0, 7, 8)
    assert read_matrix(write(content)).toarray().tolist() == [[0, 0, 7], [8, 0, 0]]


def zipped(member):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(member, "")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ((WRITTEN / "octave-binary.dat").read_bytes(), "Octave's binary format; .* save -v7"),
        ((WRITTEN / "r.rds").read_bytes(), "R object .* readRDS"),
        ((WRITTEN / "r.RData").read_bytes(), "R workspace .* write.csv"),
        (pickle.dumps(A), "pickle"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls.* save it as \.xlsx"),
        (zipped("content.xml"), r"\.ods.* save it as \.xlsx"),
        (zipped("A.csv"), "unpack it first"),
        (b"PAR1\x15\x04", "Parquet .*to_csv"),
        (b"HDF5-based Julia Data Format, version 0.1.1\0", "JLD2"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"\\ a comment\nMinimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n", "LP format"),
        (b"Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 1.)\n", "binary viewer"),
        (b'{"A": [[1, 2]]}', "JSON"),
        (A.tobytes(), "binary file in no format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(write, content, named):
    with pytest.raises(MatrixFileError, match=named):
        read_matrix(write(content))
