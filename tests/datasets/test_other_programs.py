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

AMGX = b"%%%%MatrixMarket matrix coordinate real general\n%b2 2 2\n1 1 4\n2 2 5\n2\n1.0\n2.0\n"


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


def petsc(A, scalar, *vectors):
    """The bytes of a sparse matrix, and of vectors that each have their own type."""
    A = sparse.csr_array(A)
    parts = [np.r_[1211216, A.shape, A.nnz, np.diff(A.indptr), A.indices].astype(">i4")]
    parts.append(A.data.astype(scalar))
    for vector, own in vectors:
        parts += [np.array([1211214, len(vector)], ">i4"), np.array(vector, own)]
    return b"".join(part.tobytes() for part in parts)


@pytest.mark.filterwarnings("error")
def test_each_of_petscs_objects_has_its_own_scalars(write):
    path = write(petsc(Z, ">c16", ([4j, 5], ">c16"), ([1, 2, 3], ">f8"), ([6j], ">c16")))
    matrix, b, *_ = read_system(path)
    assert_array_equal(matrix.toarray(), Z)
    assert b.tolist() == [4j, 5]
    assert [read_vector(f"{path}:{place}").tolist() for place in (3, 4)] == [[1, 2, 3], [6j]]
    assert read_system(write(petsc(A, ">f8", ([4j, 5], ">c16")))).b.tolist() == [4j, 5]
    with pytest.warns(UserWarning, match="b as real, .* cut short"):
        assert read_system(write(petsc(Z, ">c16", ([4, 5], ">f8")))).b.tolist() == [4, 5]


GAUSSIAN = np.random.default_rng(0).standard_normal((2, 8, 8))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (petsc(np.diag([4, 1 + 1j]), ">c8"), "complex single"),
        (petsc(GAUSSIAN[0] + 1j * GAUSSIAN[1], ">c8"), "complex single"),
        (petsc(GAUSSIAN[0], ">c8"), "complex single"),
        (petsc(np.diag([4, 2]), ">c8", ([0.1 + 0.3j, 7], ">c8")), "complex single"),
        (petsc(GAUSSIAN[0], ">f4", (GAUSSIAN[1, 0], ">f4")), "in single precision"),
        (
            petsc([[1]], ">f8")[:-8] + bytes.fromhex("3ffd" + "5" * 28),  # 1/3
            "quadruple precision",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_petsc_in_another_precision_is_refused(write, content, named):
    with pytest.raises(MatrixFileError, match=named):
        read_matrix(write(content))


@pytest.mark.filterwarnings("error")
def test_petscs_doubles_are_not_taken_for_singles(write):
    G = GAUSSIAN[0]
    whole = np.round(1e6 * G)
    for matrix in G, G.round(2), G.astype("f4"), whole, whole / 2**21, whole * 4099, whole / 3:
        assert_array_equal(read_matrix(write(petsc(matrix, ">f8"))).toarray(), matrix)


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
        (b"** Assembled nodal loads\n*CLOAD, REAL\n1, 1, 0.5\n1, 2, 1.5\n", "Abaqus's keyword"),
        (AMGX % b"%%AMGX rhs\n", "AmgX's extension .* Delete that line"),
        (AMGX % b"%%NVAMG 1 1 sorted rhs solution\n", "AmgX's extension"),
        (AMGX % b"", "line 5: .* AmgX appends b .* move them"),
        (b'{"A": [[1, 2]]}', "JSON"),
        (A.tobytes(), "binary file in no format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(write, content, named):
    with pytest.raises(MatrixFileError, match=named):
        read_matrix(write(content))
