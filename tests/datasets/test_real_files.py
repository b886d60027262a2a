"""Other people's files, where they are at hand."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import mmread

from support.mirror import Mirror
from support.shared import FORMATS, MIRROR, needs_formats, needs_mirror
from tribench.datasets import MatrixFileError, read_matrix, read_system, read_vector
from tribench.datasets._collections import Selection, load, resolve, select


def samples(*folders):
    paths = sorted(path for f in folders for path in (FORMATS / f).rglob("*") if path.is_file())
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


@pytest.fixture
def index(tmp_path, monkeypatch):
    Mirror(MIRROR).use(monkeypatch, tmp_path)
    return {entry.id: entry for entry in select("suitesparse", Selection())}


@needs_mirror
def test_every_matrix_of_the_mirror_has_its_listed_shape_count_and_norm(index):
    rows = list(csv.DictReader((MIRROR / "contents.csv").read_text().splitlines()))
    assert len(rows) == len(list(MIRROR.glob("MM/*/*.tar.gz"))) > 0
    for row in rows:
        A, *vectors = load(index[f"{row['group']}/{row['name']}"])
        assert [*A.shape, A.nnz] == [int(row[size]) for size in ("rows", "cols", "nnz")], row
        assert np.linalg.norm(A.data) == pytest.approx(float(row["frobenius_norm"]), 1e-12), row
        if row["group"] == "LPnetlib":
            assert [len(vector) for vector in vectors] == [A.shape[0], A.shape[1], A.shape[1]]


@needs_mirror
def test_the_whole_index(index):
    assert len(index) == 2904
    assert len(select("suitesparse", Selection(shape="square", field="real"))) == 2177
    assert len(select("suitesparse", Selection(names="LPnetlib/lpi_*"))) == 29
    with pytest.raises(ValueError, match=r"Nasa/barth or Pothen/barth"):
        resolve("barth")


@needs_formats
@samples("mtx-valid", "mtx.gz")
def test_valid_files_agree_with_scipy(path):
    A, expected = read_matrix(path), mmread(path, spmatrix=False)
    if sparse.issparse(expected):
        A, expected = A.toarray(), expected.toarray()
    assert_array_equal(A, expected)


@needs_formats
@samples("mtx-invalid", "harwell-boeing-elemental")
def test_invalid_files_are_refused(path):
    with pytest.raises(MatrixFileError, match=path.name):
        read_matrix(path)


@needs_formats
@samples("mtx-nonstandard")
def test_nonstandard_files_are_read_rightly_or_refused(path):
    if path.name.startswith(("SPQR", "LAGraph__matrix_fp64")):
        with pytest.raises(MatrixFileError, match=r"Indices run from 1|banner says"):
            read_matrix(path)
    elif path.name.startswith("vector"):
        assert_array_equal(read_vector(path).real, [101, 202, 0, 404])
    elif "west0067" in path.name:
        assert (read_matrix(path) != read_matrix(FORMATS / "harwell-boeing/west0067.rb")).nnz == 0
    else:
        A = read_matrix(path).toarray()
        assert_array_equal(A, np.eye(1 if "indented" in path.name else 3))


@needs_formats
@needs_mirror
@samples("harwell-boeing", "tar.gz-RB", "mat")
def test_other_formats_agree_with_the_collection(path, index):
    name, system = path.name.split(".")[0], read_system(path)
    A = system.matrix
    listed = [(e.rows, e.cols, e.nnz) for e in index.values() if e.name == name]
    assert (*A.shape, A.nnz) in (listed or [(400, 400, 1920)])  # SuperLU's g20 and cg20
    for archive in MIRROR.glob(f"MM/*/{name}.tar.gz"):
        expected = read_system(archive)
        assert abs(A - expected.matrix).max() <= 1e-13 * abs(A).max()  # some copies have 14 digits
        if system.b is not None and expected.b is not None:
            assert_allclose(system.b, expected.b, rtol=1e-14)


@needs_formats
@pytest.mark.parametrize("name", ["illc1033", "illc1850", "well1850"])
def test_harwell_boeing_right_hand_sides_agree_with_nist(name):
    b = read_system(FORMATS / f"harwell-boeing/{name}.rra").b
    assert_array_equal(b, mmread(FORMATS / f"mtx.gz/{name}_rhs1.mtx.gz").ravel())


@needs_formats
def test_a_version_7_3_file_written_by_matlab():
    system = read_system(FORMATS / "mat-v7.3/tiny_system_with_x0.mat")
    assert (system.matrix.shape, system.matrix.nnz, system.b.shape) == ((4, 4), 10, (4,))
