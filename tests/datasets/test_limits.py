"""Small files that ask for much memory or much decompression."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from tribench.datasets import MatrixFileError, read_matrix
from tribench.datasets._errors import OversizeError

BANNER = b"%%MatrixMarket matrix coordinate real general\n"
PETSC_HEADER = np.array([1211216, 100, 100, -1], ">i4").tobytes()


def bomb(start, filler):
    """Ten gigabytes, from members that gzip joins end to end."""
    return gzip.compress(start) + gzip.compress(filler * (10**7 // len(filler))) * 1000


@pytest.mark.parametrize(
    "text",
    [
        "MM coordinate real general / 10 10 1000000000000000 / 1 1 1",
        "MM coordinate real general / 1000000000000000 1 1 / 1 1 1",
        "MM coordinate real general / 1 1000000000000000 1 / 1 1 1",
        "MM array real general / 100000000 100000000 / 1",
        "MM array real general / 0 1000000000000000",
        "i j v / 1 1 1 / 1000000000000000 1 1",
        "# name: A / # type: matrix / # rows: 100000000 / # columns: 100000000 / 1",
        "# name: A / # type: sparse matrix / # nnz: 1 / # rows: 1000000000000000 / # columns: 1",
        "# name: A / # type: diagonal matrix / # rows: 1000000000000000 / # columns: 1 / 1",
        "# name: A / # type: double_range / # base, limit, increment / 1 1e15 1",
        "T / 3 1 1 1 / RUA 10 10 99999999999999 0 / (2I2) (2I2) (2F4.1)",
    ],
)
def test_a_huge_header_is_refused_by_default(write, text):
    with pytest.raises(OversizeError, match="over the memory limit"):
        read_matrix(write(text))


def test_a_huge_npy_header_is_refused(write):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**8, 10**8)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    with pytest.raises(OversizeError, match="over the memory limit"):
        read_matrix(write(content.getvalue()))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("A.npy", np.save),
        ("A.npz", np.savez_compressed),
        ("A.npz", lambda path, A: sparse.save_npz(path, sparse.csr_array(A))),
        ("A.mat", lambda path, A: savemat(path, {"A": A}, do_compression=True)),
        ("A.mat", lambda path, A: savemat(path, {"A": A}, format="4")),
        ("A.csv", lambda path, A: np.savetxt(path, A, "%d", ",")),
        ("A.csv", lambda path, A: np.savetxt(path, A, '"%d"', ",")),
        ("A.xlsx", lambda path, A: pd.DataFrame(A).to_excel(path)),
        ("A.dat", lambda path, A: path.write_bytes(PETSC_HEADER + A.astype(">f8").tobytes())),
    ],
)
def test_the_callers_limit_binds(tmp_path, name, save):
    save(tmp_path / name, np.ones((100, 100)))
    assert read_matrix(tmp_path / name, max_bytes=10**6).shape == (100, 100)
    with pytest.raises(OversizeError, match="over the memory limit of 1e-05 GB"):
        read_matrix(tmp_path / name, max_bytes=10**4)


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [
        (BANNER, b"% a comment\n", "no size line in the first 4 MB"),
        (BANNER, b"0", "over 1 MB long"),
        (BANNER + b"9 9 9999999\n", b"\n", "padding"),
        (BANNER + b"1 1 1\n1 1 1\n", b"\n", "padding"),
        (BANNER + b"1 1 1\n", b"1 1 1\n", "declares 1 entries, but there are at least"),
        (b"", b"1,1\n", "decompression bomb"),
        (b"1,1\n", b"\n", "decompression bomb"),
        (b"# name: A\n# type: scalar\n1\n", b"\n", "decompression bomb"),
        (b"ROWS\n N cost\n", b"*\n", "decompression bomb"),
        (PETSC_HEADER, b"\0", "decompression bomb"),
    ],
)
def test_a_text_bomb_is_refused(write, start, filler, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_matrix(write(bomb(start, filler)))


def test_an_archive_bomb_is_refused(write):
    member = tarfile.TarInfo("A/padding")
    member.size = 8 * 10**9
    with pytest.raises(MatrixFileError, match="decompression bomb"):
        read_matrix(write(bomb(member.tobuf(), b"\0")))


def test_a_workbook_bomb_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "A.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 50_000_000)
    with pytest.raises(MatrixFileError, match="decompression bomb"):
        read_matrix(tmp_path / "A.xlsx")


def test_a_linear_program_is_refused_as_soon_as_it_outgrows_the_limit(write):
    rows = b"".join(b" E r%d\n" % number for number in range(300_000))
    with pytest.raises(OversizeError, match="the linear program needs"):
        read_matrix(write(b"ROWS\n" + rows + b"a fault\n"), max_bytes=10**6)
