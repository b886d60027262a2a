"""Files that hold a whole system: archives, MATLAB and NumPy files."""

import io
import subprocess
import sys
import tarfile

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from support.mirror import archive_bytes, mtx_bytes
from tribench.datasets import MatrixFileError, read_matrix, read_system

A = np.array([[1, 0, 2], [0, 3, 0]])
B, LO, HI = np.array([[4.0], [5.0]]), np.c_[[0, -1e308, 1]], np.c_[[1e308, 2, 1e30]]
MEMBERS = {
    "lp/lp_c.mtx": b"never read",
    "lp/lp_b.mtx": mtx_bytes(sparse.coo_array(np.hstack([B, 2 * B]))),
    "lp/lp.mtx": mtx_bytes(sparse.coo_array(A)),
    "lp/lp_lo.mtx": mtx_bytes(LO),
    "lp/lp_hi.mtx": mtx_bytes(HI),
}


def assert_is_the_system(path):
    system = read_system(path)
    assert system.matrix.dtype == float
    assert_array_equal(sparse.csr_array(system.matrix).toarray(), A)
    assert_array_equal(system.b, [4, 5])
    assert_array_equal(system.lower, [0, -np.inf, 1])
    assert_array_equal(system.upper, [np.inf, 2, 1e30])


@pytest.mark.parametrize("folder", ["lp/", "./lp/", "", "other/"])
def test_an_archive_with_side_files(write, folder):
    members = {name.replace("lp/", folder): content for name, content in MEMBERS.items()}
    assert_is_the_system(write(archive_bytes(members), "renamed.tar.gz"))


def test_an_unpacked_archive(write, tmp_path):
    (tmp_path / "lp").mkdir()
    for name, content in MEMBERS.items():
        write(content, name)
    assert_is_the_system(tmp_path / "lp")


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        (MEMBERS | {"../x": b""}, "'../x' points outside"),
        (MEMBERS | {"/x": b""}, "points outside"),
        (MEMBERS | {"lp\\..\\..\\x": b""}, "points outside"),
        (MEMBERS | {"lp/lp_b.mtx": b"%%MatrixMarket"}, "lp/lp_b.mtx: expected a banner"),
        (MEMBERS | {"lp/lp_lo.mtx": mtx_bytes(B)}, "2 bounds for 3 columns"),
        (MEMBERS | {"q/q.mtx": mtx_bytes(B)}, "more than one matrix"),
        ({"p.mtx": b"", "q.mtx": b""}, "more than one matrix"),
        ({"notes.txt": b""}, "no .mtx or .rb file"),
    ],
)
def test_bad_archives_are_refused(write, members, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_system(write(archive_bytes(members)))


def test_a_link_in_an_archive_is_refused(tmp_path):
    link = tarfile.TarInfo("lp/lp.mtx")
    link.type, link.linkname = tarfile.SYMTYPE, "elsewhere"
    with tarfile.open(tmp_path / "lp.tar", "w") as archive:
        archive.addfile(link)
    with pytest.raises(MatrixFileError, match="is a link"):
        read_matrix(tmp_path / "lp.tar")


def test_an_archive_cut_after_its_matrix_is_refused(write):
    with pytest.raises(MatrixFileError, match="cut short"):
        read_matrix(write(archive_bytes(MEMBERS)[:-4]))


def test_a_b_that_does_not_fit_is_left_out_with_a_warning(write):
    path = write(archive_bytes(MEMBERS | {"lp/lp_b.mtx": mtx_bytes(LO)}))
    with pytest.warns(UserWarning, match="b of length 3 for 2 rows"):
        assert read_system(path).b is None


@pytest.mark.parametrize("compressed", [False, True])
def test_a_matlab_problem(tmp_path, compressed):
    problem = {"name": "G/lp", "A": sparse.csc_array(A * 1.0), "b": B, "aux": {"lo": LO, "hi": HI}}
    savemat(tmp_path / "lp.mat", {"Problem": problem}, do_compression=compressed)
    assert_is_the_system(tmp_path / "lp.mat")


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_plain_variables(tmp_path, suffix):
    path = tmp_path / f"lp{suffix}"
    save = savemat if suffix == ".mat" else lambda path, arrays: np.savez(path, **arrays)
    save(path, {"A": A, "b": B.ravel(), "lower": LO, "upper": HI})
    assert_is_the_system(path)
    save(path, {"K": A})
    assert_array_equal(read_matrix(path), A)
    save(path, {"K": A, "M": A})
    with pytest.raises(MatrixFileError, match="found K, M"):
        read_matrix(path)
    save(path, {"A": "text"})
    with pytest.raises(MatrixFileError, match="not a numeric matrix"):
        read_matrix(path)


def save_v73(path, matrix):
    matrix = sparse.csc_array(matrix)
    with h5py.File(path, "w", userblock_size=512) as file:
        group = file.create_group("Problem/A")
        group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
        is_complex = np.iscomplexobj(matrix.data)
        group["data"] = (
            matrix.data.view([("real", float), ("imag", float)]) if is_complex else matrix.data
        )
        group["ir"], group["jc"] = matrix.indices.astype("u8"), matrix.indptr.astype("u8")
        for name, vector in {"b": B, "aux/lo": LO, "aux/hi": HI}.items():
            file[f"Problem/{name}"] = vector.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def test_a_matlab_problem_of_version_7_3(tmp_path):
    assert_is_the_system(save_v73(tmp_path / "lp.mat", A))
    assert_array_equal(
        read_matrix(save_v73(tmp_path / "z.mat", A * (1 + 2j))).toarray(), A * (1 + 2j)
    )


def test_version_7_3_says_what_to_install(tmp_path, monkeypatch):
    path = save_v73(tmp_path / "lp.mat", A)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(MatrixFileError, match=r"tribench\[hdf5\]"):
        read_matrix(path)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_scipy_npz(tmp_path, layout):
    sparse.save_npz(tmp_path / "A.npz", sparse.coo_matrix(A).asformat(layout))
    assert_array_equal(read_matrix(tmp_path / "A.npz").toarray(), A)


def test_an_npz_with_an_index_out_of_range(tmp_path):
    np.savez(tmp_path / "A.npz", format="csc", shape=[1, 1], data=[1], indices=[9], indptr=[0, 1])
    with pytest.raises(MatrixFileError, match="indices"):
        read_matrix(tmp_path / "A.npz")


def test_npy_is_promoted_and_never_unpickled(tmp_path):
    np.save(tmp_path / "A.npy", np.asfortranarray(A, np.float32))
    matrix = read_matrix(tmp_path / "A.npy")
    assert (matrix.dtype, matrix.flags.c_contiguous, matrix.tolist()) == (float, True, A.tolist())
    np.save(tmp_path / "A.npy", np.array([{}]))
    with pytest.raises(MatrixFileError, match="allow_pickle"):
        read_matrix(tmp_path / "A.npy")


@pytest.mark.parametrize(
    "save",
    [
        lambda file: np.save(file, A),
        lambda file: np.savez_compressed(file, A=A),
        lambda file: savemat(file, {"A": A}),
        lambda file: savemat(file, {"A": A}, do_compression=True),
    ],
)
def test_every_truncation_of_a_binary_file_is_refused_or_harmless(write, save):
    save(content := io.BytesIO())
    for length in range(0, len(content.getvalue()), 3):
        try:
            matrix = read_matrix(write(content.getvalue()[:length]))
        except MatrixFileError:
            continue
        assert_array_equal(matrix, A)


def test_reading_imports_nothing_heavy(write):
    script = (
        "import sys; from tribench.datasets import read_matrix; read_matrix(sys.argv[1]);"
        "print(set(sys.argv[2:]) & set(sys.modules))"
    )
    heavy = ["httpx", "pydantic", "pandas", "h5py", "ssgetpy", "numba", "openpyxl"]
    command = [sys.executable, "-c", script, write(archive_bytes(MEMBERS)), *heavy]
    assert subprocess.check_output(command, text=True).strip() == "set()"
