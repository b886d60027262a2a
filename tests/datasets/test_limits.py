"""Small files that ask for much memory or much decompression."""

import gzip
import io
import tarfile

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from tribench.datasets import MatrixFileError, read_matrix

BANNER = b"%%MatrixMarket matrix coordinate real general\n"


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
        "T / 3 1 1 1 / RUA 10 10 99999999999999 0 / (2I2) (2I2) (2F4.1)",
    ],
)
def test_a_huge_header_is_refused_by_default(write, text):
    with pytest.raises(MatrixFileError, match="over the memory limit"):
        read_matrix(write(text))


def test_a_huge_npy_header_is_refused(write):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**8, 10**8)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    with pytest.raises(MatrixFileError, match="over the memory limit"):
        read_matrix(write(content.getvalue()))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("A.npy", np.save),
        ("A.npz", np.savez_compressed),
        ("A.npz", lambda path, A: sparse.save_npz(path, sparse.csr_array(A))),
        ("A.mat", lambda path, A: savemat(path, {"A": A}, do_compression=True)),
    ],
)
def test_the_callers_limit_binds(tmp_path, name, save):
    save(tmp_path / name, np.ones((100, 100)))
    assert read_matrix(tmp_path / name, max_bytes=10**6).shape == (100, 100)
    with pytest.raises(MatrixFileError, match="over the memory limit of 1e-05 GB"):
        read_matrix(tmp_path / name, max_bytes=10**4)


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [
        (BANNER, b"% a comment\n", "no size line in the first 4 MB"),
        (BANNER, b"0", "over 1 MB long"),
        (BANNER + b"9 9 9999999\n", b"\n", "padding"),
        (BANNER + b"1 1 1\n1 1 1\n", b"\n", "padding"),
        (BANNER + b"1 1 1\n", b"1 1 1\n", "declares 1 entries, but there are at least"),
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
