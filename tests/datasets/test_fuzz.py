"""Damaged input is read rightly or refused with a cause, and nothing else ever happens."""

import io
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import hb_write, savemat

from support.files import WRITTEN, dense
from support.mirror import archive_bytes, mtx_bytes
from tribench.datasets import MatrixFileError, read_matrix, read_system
from tribench.datasets._collections.nist import parse_listing
from tribench.datasets._collections.suitesparse import parse_index
from tribench.datasets._formats.mtx_header import Header
from tribench.datasets._formats.mtx_scan import count_plain_lines

ALPHABET = b"0123456789    \n\n\t..--++eEdD,%/()x\0\xff"
DECIMAL = rb"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
A = sparse.random_array((7, 7), density=0.3, rng=0)


def mutants(content, count, keep=0):
    """Copies with a few bytes inserted, replaced or deleted, after the first `keep`."""
    rng = random.Random(len(content))
    for _ in range(count):
        mutant = bytearray(content)
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(keep, len(mutant))
            mutant[at : at + rng.randint(0, 1)] = rng.choices(ALPHABET, k=rng.randint(0, 1))
        yield bytes(mutant)


def refusals(write, content, count):
    """How many of its mutants are refused. Any other error escapes."""
    refused = 0
    for mutant in mutants(content, count):
        try:
            read_system(write(mutant), max_bytes=10**6)
        except MatrixFileError:
            refused += 1
    return refused


@pytest.mark.parametrize(
    ("indices", "field", "line", "grammar"),
    [
        (2, "real", b"12 3 -1.25e-3\n 4\t5  .5 \n\n", [rb"\d+", rb"\d+", DECIMAL]),
        (2, "integer", b"12 3 -125\n", [rb"\d+", rb"\d+", rb"-?\d+"]),
        (2, "pattern", b"12 345\n", [rb"\d+", rb"\d+"]),
        (0, "complex", b"1. -2E+10\n", [DECIMAL, DECIMAL]),
    ],
)
def test_the_bit_scan_agrees_with_a_regular_expression(indices, field, line, grammar):
    header = Header((1, 1), 1, indices, field, "general")
    plain = re.compile(rb"[ \t]*(" + rb"[ \t]+".join(grammar) + rb")?[ \t]*")
    verdicts = set()
    for mutant in mutants(line * 13, 1500):
        lines = mutant.split(b"\n")
        is_plain = all(map(plain.fullmatch, lines))
        expected = (len(lines), sum(bool(line.strip()) for line in lines)) if is_plain else None
        assert count_plain_lines(mutant + b"\n", header) == expected, mutant
        verdicts.add(is_plain)
    assert verdicts == {False, True}


def read_naively(body):
    """What the entries mean to Python's own strict conversions, or None."""
    matrix = np.zeros(A.shape)
    lines = [re.sub(rb"(^|\s)%.*", b"", line).split() for line in body.split(b"\n")]
    try:
        entries = [
            (int(i), int(j), float(v.lower().replace(b"d", b"e")))
            for i, j, v in filter(None, lines)
        ]
    except ValueError:
        return None
    for i, j, value in entries:
        if not (1 <= i <= 7 and 1 <= j <= 7):
            return None
        matrix[i - 1, j - 1] += value
    return matrix if len(entries) == A.nnz else None


def test_matrix_market_entries_are_never_misread(write):
    content = mtx_bytes(A)
    start = content.index(b"\n", content.index(b"\n7 7") + 1) + 1
    accepted = 0
    for mutant in mutants(content, 700, keep=start):
        expected = read_naively(mutant[start:])
        if expected is None:
            with pytest.raises(MatrixFileError):
                read_matrix(write(mutant))
        else:
            assert_array_equal(read_matrix(write(mutant)).toarray(), expected, str(mutant))
            accepted += 1
    assert accepted > 50


@pytest.mark.parametrize("kind", ["symmetric", "array", "harwell-boeing", "archive"])
def test_damaged_files_raise_only_the_readers_error(write, tmp_path, kind):
    hb_write(tmp_path / "A.hb", A.tocsc())
    content = {
        "symmetric": b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 3 4\n",
        "array": b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
        "harwell-boeing": (tmp_path / "A.hb").read_bytes(),
        "archive": archive_bytes({"A/A.mtx": mtx_bytes(A)}),
    }[kind]
    assert 0 < refusals(write, content, 300) < 300


@pytest.mark.parametrize("delimiter", [b",", b";", b"\t", b" "])
def test_a_table_is_never_misread(write, delimiter):
    """Below its first row, which could become a header, a table is what Python makes of it."""
    table = np.random.default_rng(0).uniform(-9, 9, (6, 5)).round(2)
    np.savetxt(file := io.BytesIO(), table, "%g", delimiter.decode())
    content, accepted = file.getvalue(), 0
    for mutant in mutants(content, 300, keep=content.index(b"\n") + 1):
        try:
            matrix = read_matrix(write(mutant))
        except MatrixFileError:
            continue
        lines = [line.strip(delimiter + b" \t") for line in mutant.lower().split(b"\n")]
        rows = [
            line.replace(b"d", b"e").split(delimiter if delimiter != b" " else None)
            for line in lines
            if line and not line.startswith(b"%")
        ]
        assert matrix.tolist() == [list(map(float, row)) for row in rows], mutant
        accepted += 1
    assert 50 < accepted < 250


@pytest.mark.filterwarnings("ignore:ignoring a b")
@pytest.mark.parametrize(
    "name", ["octave.txt", "octave-v4.mat", "octave-struct-v6.mat", "petsc-system.dat", "r.csv"]
)
def test_damage_to_other_programs_files_raises_only_the_readers_error(write, name):
    assert 0 < refusals(write, (WRITTEN / name).read_bytes(), 200) < 200


@pytest.mark.parametrize("name", ["octave-struct.txt", "octave-v4.mat", "petsc-system.dat"])
def test_a_file_that_is_cut_short_never_gives_another_matrix(write, name):
    content, whole = (WRITTEN / name).read_bytes(), dense(read_matrix(WRITTEN / name))
    for length in range(len(content)):
        with suppress(MatrixFileError):
            assert_array_equal(dense(read_matrix(write(content[:length]))), whole, str(length))


@pytest.mark.parametrize("member", ["xl/workbook.xml", "xl/worksheets/sheet1.xml"])
def test_a_damaged_workbook_raises_only_the_readers_error(tmp_path, member):
    with zipfile.ZipFile(WRITTEN / "calc.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    refused = 0
    for mutant in mutants(members[member], 40):
        with zipfile.ZipFile(tmp_path / "A.xlsx", "w") as archive:
            for name, content in (members | {member: mutant}).items():
                archive.writestr(name, content)
        try:
            read_matrix(tmp_path / "A.xlsx")
        except MatrixFileError:
            refused += 1
    assert 0 < refused < 40


def test_a_damaged_linear_program_does_not_crash_the_process(write):
    content = (
        b"NAME\nROWS\n N c\n L r\nCOLUMNS\n x c 1 r 2.5\nRHS\n b r 7\nBOUNDS\n UP u x 9\nENDATA\n"
    )
    assert 0 < refusals(write, content, 200) < 200


@pytest.mark.filterwarnings("ignore:ignoring a b")
@pytest.mark.parametrize("compressed", [False, True])
def test_a_damaged_matlab_file_does_not_crash_the_process(write, compressed):
    savemat(file := io.BytesIO(), {"Problem": {"A": A, "b": np.ones(7)}}, do_compression=compressed)
    refused = 0
    for at in range(128, len(file.getvalue()), 4):
        for offset, value in ((0, 14), (0, 200), (1, 8)):  # two wrong types, and the complex flag
            mutant = bytearray(file.getvalue().ljust(at + 2))
            mutant[at + offset] = value
            try:
                read_system(write(mutant), max_bytes=10**6)
            except MatrixFileError:
                refused += 1
    assert refused > 50


@pytest.mark.filterwarnings("ignore:refusing")
@pytest.mark.parametrize(
    ("parse", "content", "depth"),
    [
        (parse_index, b"1\ndate\nHB,a.b,3,3,5,1,0,0,1,1,0.5,some problem,5\n", 2),
        (parse_listing, b'<A HREF="/MatrixMarket/data/N/s/a.b.html">A</A>', 3),
    ],
)
def test_damaged_indexes_give_only_safe_names(parse, content, depth):
    names = []
    for mutant in mutants(content, 1500):
        try:
            names += [entry.id.split("/") for entry in parse(mutant.decode(errors="replace"))]
        except ValueError:
            continue
    assert names
    assert all(len(name) <= depth and all(part[0] != "." for part in name) for name in names)
