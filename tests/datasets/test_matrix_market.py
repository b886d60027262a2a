import bz2
import gzip
import lzma

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from support.mirror import mtx_bytes
from tribench.datasets import MatrixFileError, read_matrix, read_vector, write_vector

CLEAN = "%%MatrixMarket matrix coordinate real general\n% é\n2 3 2\n1 1 1.5\n2 3 -2e1\n"
CLEAN_MATRIX = [[1.5, 0, 0], [0, 0, -20]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MM coordinate real general / 1 1 1 / 1 1 2.5D+02", [[250]]),
        ("MM coordinate real general / 1 2 2 / +1 1 +2.5 / 1 2 .5d1", [[2.5, 5]]),
        ("MM coordinate real general / 1 1 2 / 1 1 1 / 1 1 2", [[3]]),
        ("MM coordinate real general / 1 2 2 / 1 1 -Inf / % note / 1 2 1 % more", [[-np.inf, 1]]),
        ("MM coordinate real general / 2 1 0", [[0], [0]]),
        (
            "MM coordinate integer general / 1 2 2 / 1 1 1e3 / 1 2 99999999999999999999",
            [[1e3, 1e20]],
        ),
        ("MM coordinate pattern symmetric / 2 2 2 / 1 1 / 2 1", [[1, 1], [1, 0]]),
        ("MM coordinate real symmetric / 3 3 2 / 1 2 3 / 3 1 4", [[0, 3, 4], [3, 0, 0], [4, 0, 0]]),
        ("MM coordinate real skew-symmetric / 2 2 1 / 2 1 3", [[0, -3], [3, 0]]),
        ("MM coordinate complex hermitian / 2 2 1 / 2 1 3 4", [[0, 3 - 4j], [3 + 4j, 0]]),
        ("MM coordinate complex symmetric / 2 2 1 / 2 1 3 4", [[0, 3 + 4j], [3 + 4j, 0]]),
        ("MM array integer general / 2 2 / 1 /  / 2 / 3 / 4", [[1, 3], [2, 4]]),
        ("MM array real symmetric / 2 2 / 1 / 2 / 3", [[1, 2], [2, 3]]),
        ("MM array real skew-symmetric / 2 2 / 5", [[0, -5], [5, 0]]),
        ("MM array real skew-symmetric / 1 1", [[0]]),
        ("MM array complex hermitian / 2 2 / 1 0 / 2 1 / 3 0", [[1, 2 - 1j], [2 + 1j, 3]]),
        ("MM array real general / 0 3", np.zeros((0, 3))),
        ("%%MatrixMarket vector coordinate real general / 3 1 / 2 7", [[0], [7], [0]]),
    ],
)
def test_fields_and_symmetries(write, text, expected):
    A = read_matrix(write(text))
    assert isinstance(A, sparse.csr_array) if "coordinate" in text else A.flags.c_contiguous
    assert A.dtype == (complex if "complex" in text else float)
    assert_array_equal(A.toarray() if sparse.issparse(A) else A, expected)


def test_explicit_zeros_are_dropped(write):
    text = "MM coordinate real general / 2 2 4 / 1 1 0 / 1 2 1 / 1 2 -1 / 2 2 5"
    assert read_matrix(write(text)).nnz == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "MM coordinate real general / 2 2 3 / 1 1 1 / 2 2 1",
            "declares 3 entries, but there are 2",
        ),
        (
            "MM coordinate real general / 2 2 1 / 1 1 1 / 2 2 1",
            "declares 1 entries, but there are 2",
        ),
        ("MM coordinate real general / 2 2 0 / 1 1 1", "declares 0 entries, but there are 1"),
        ("MM array real symmetric / 2 2 / 1 / 2 / 2 / 3", "declares 3 entries, but there are 4"),
        ("MM coordinate real general / % c / 1 1 1 / 1 1 2,5", "line 4: '2,5' is not a number"),
        ("MM coordinate integer general / 1 1 1 / 1 1 2.75", "says integer, but '2.75'"),
        ("MM coordinate pattern general / 1 1 1 / 1 1 2.5", "says pattern, but '1 1 2.5'"),
        ("MM coordinate real symmetric / 2 2 2 / 1 2 3 / 2 1 3", r"both \(2, 1\) and \(1, 2\)"),
        ("MM coordinate real general / 1 1 1 / 1 1 2 3", "has 3 numbers, but '1 1 2 3' has 4"),
        ("MM coordinate real general / 2 2 1 / 1 1.5 2", "the index '1.5'"),
        ("MM coordinate real general / % c / 2 2 1 /  / 3 1 2", "Line 5: Row index"),
        ("MM coordinate real general / 2 2 1 / 1 0 2", "Indices run from 1"),
        ("MM array real general / 2 1 / 1 2", "line 3"),
        ("MM coordinate real symmetric / 2 3 0", "must be square"),
        ("MM array pattern general / 1 1", "pattern array"),
        ("<html>", "HTML page"),
        ("1 1 1 / 1 1 1", "no %%MatrixMarket banner"),
        ("", "empty"),
    ],
)
def test_malformed_files_are_refused_with_their_name_and_the_cause(write, text, cause):
    with pytest.raises(MatrixFileError, match=f"matrix.mtx: .*{cause}"):
        read_matrix(write(text))


@pytest.mark.parametrize(
    "value", ["1e", "1e+", "1.2.3", "2-3", "0x10", "1e5e3", "1_0", "3/4", "2%"]
)
def test_numbers_that_scipy_reads_only_the_start_of(write, value):
    with pytest.raises(MatrixFileError, match="line 3"):
        read_matrix(write(f"MM coordinate real general / 1 1 1 / 1 1 {value}"))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.upper().encode(),
        CLEAN.rstrip().encode(),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("\n", " \n\n").replace(" ", "\t").encode(),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        b"\n" + CLEAN.encode() + b"\x1a",
        *(
            CLEAN.replace("\n", "\r\n").encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(codec.compress(CLEAN.encode("utf-16")) for codec in (gzip, bz2, lzma)),
    ],
    ids=range(16),
)
def test_other_ways_to_save_the_same_file(write, content):
    assert_array_equal(read_matrix(write(content)).toarray(), CLEAN_MATRIX)


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "ascii"), ("\r\n", "utf-16")])
def test_a_file_of_several_blocks(write, line_end, encoding):
    A = sparse.random_array((900, 900), density=0.1, rng=0)
    text = mtx_bytes(A).decode().replace("\n", line_end)
    assert (read_matrix(write(text.encode(encoding))) != A).nnz == 0
    with pytest.raises(MatrixFileError, match=f"line {text.count(line_end)}: .* not a number"):
        read_matrix(write((text.rstrip() + ",5").encode(encoding)))


@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
def test_a_truncated_compressed_file(write, codec):
    with pytest.raises(MatrixFileError, match="cut short"):
        read_matrix(write(codec.compress(CLEAN.encode())[:-5]))


def test_a_missing_file_is_not_called_malformed(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_matrix(tmp_path / "absent.mtx")


@pytest.mark.parametrize("name", ["x.mtx", "x", "x.npy", "x.mtx.gz"])
@pytest.mark.parametrize("x", [[1 / 3, 0, -1e-310, 1.7e308, np.inf], [0.1 + 2j / 3], [7]])
def test_a_written_vector_reads_back_exactly(tmp_path, name, x):
    write_vector(tmp_path / name, x)
    assert_array_equal(read_vector(tmp_path / name), x)


def test_a_vector_is_one_row_or_one_column(write, tmp_path):
    assert_array_equal(read_vector(write("MM coordinate real general / 1 2 1 / 1 2 5")), [0, 5])
    with pytest.raises(MatrixFileError, match="found a 2 x 3 matrix"):
        read_vector(write(CLEAN))
    with pytest.raises(ValueError, match="flat or one column"):
        write_vector(tmp_path / "x.mtx", np.eye(2))
