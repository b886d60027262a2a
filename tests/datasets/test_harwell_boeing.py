import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import hb_write

from tribench.datasets import MatrixFileError, read_matrix, read_system


def hb(kind, sizes, formats, *body, rhs=None):
    header = [
        f"{'Title':72}KEY",
        "".join(f"{count:14}" for count in (3, 1, 1, 1, int(rhs is not None))),
        f"{kind:14}" + "".join(f"{size:14}" for size in (*sizes, 0)),
        "".join(f"{written:16}" for written in formats),
    ]
    return "\n".join([*header, *([rhs] if rhs else []), *body, ""]).encode()


def scalar(value_format, field):
    return hb("RUA", (1, 1, 1), ("(2I2)", "(1I2)", value_format), " 1 2", " 1", field)


TOUCHING = hb(
    "RRA",
    (3, 2, 3),
    ("(3I1)", "(3I1)", "(1P,3D11.4)", "(2F4.1)"),
    "134",
    "132",
    "-1.5000D+00-2.0000D+01 3.0000D-01",
    "10.020.0",
    "30.040.0",
    "50.060.0",
    rhs="F             2             0",
)


@pytest.mark.parametrize(
    ("line_end", "encoding"), [("\n", "ascii"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")]
)
def test_rectangular_with_touching_fields_and_right_hand_sides(write, line_end, encoding):
    system = read_system(write(TOUCHING.decode().replace("\n", line_end).encode(encoding)))
    assert_array_equal(system.matrix.toarray(), [[-1.5, 0], [0, 0.3], [-20, 0]])
    assert_array_equal(system.b, [10, 20, 30])


def test_every_full_right_hand_side(write):
    b = read_system(write(TOUCHING), all_columns=True).b
    assert_array_equal(b, [[10, 40], [20, 50], [30, 60]])


def test_a_sparse_right_hand_side(write):
    formats = ("(3I2)", "(3I2)", "(3F4.1)", "(3F4.1)")
    body = (" 1 2", " 1", " 1.0", " 1 2 3", " 2 1", " 7.0 8.0")
    system = read_system(write(hb("RRA", (2, 1, 1), formats, *body, rhs="M      2      2")))
    assert_array_equal(system.b, [0, 7])


@pytest.mark.parametrize(
    ("kind", "values", "below", "above"),
    [
        ("RSA", " 2.0", 2, 2),
        ("rza", " 2.0", 2, -2),
        ("CHA", " 2.0 1.0", 2 + 1j, 2 - 1j),
        ("PSA", "", 1, 1),
    ],
)
def test_symmetries(write, kind, values, below, above):
    content = hb(kind, (2, 2, 1), ("(3I2)", "(3I2)", "(2F4.1)"), " 1 2 2", " 2", values)
    assert_array_equal(read_matrix(write(content)).toarray(), [[0, above], [below, 0]])


@pytest.mark.parametrize(
    ("value_format", "field", "value"),
    [
        ("(1P,3D12.4)", "  2.5000D+02", 250),
        ("(1P3D12.4)", "  2.5000D 02", 250),
        ("(1P,3E12.4)", "        25.0", 2.5),
        ("(3e12.4)", "  0.2500-100", 0.25e-100),
        ("(3F8.2)", "    1234", 12.34),
        ("(3(1PE12.4))", "  2.5000E+02", 250),
        ("(20I4)", "  -7", -7),
        ("(1X,8I9)", "*       -7", -7),
        ("(3(1P,E24.16))", "  2.5000000000000000E+02", 250),
    ],
)
def test_numbers_follow_the_rules_of_fortran(write, value_format, field, value):
    assert read_matrix(write(scalar(value_format, field)))[0, 0] == value


@pytest.mark.parametrize(
    ("value_format", "line"),
    [
        ("(4(1X,E10.3))", "1-1.000E+002-2.000E+00"),
        ("(2X,2E10.3)", "12-1.000E+00-2.000E+00"),
        ("(E10.3,2X,E10.3)", "-1.000E+0012-2.000E+00"),
    ],
)
def test_skipped_columns_are_no_part_of_a_field(write, value_format, line):
    content = hb("RRA", (2, 1, 2), ("(2I2)", "(2I2)", value_format), " 1 3", " 1 2", line)
    assert_array_equal(read_matrix(write(content)).toarray(), [[-1], [-2]])


def test_a_file_written_by_scipy(tmp_path):
    A = sparse.csc_array(np.random.default_rng(0).standard_normal((12, 12)))
    hb_write(tmp_path / "A.hb", A)
    assert_array_equal(read_matrix(tmp_path / "A.hb").toarray(), A.toarray())


def test_a_last_line_without_its_end_is_whole(write):
    assert read_matrix(write(scalar("(1E10.3)", " 1.000E+12")[:-1]))[0, 0] == 1e12


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TOUCHING.replace(b"RRA", b"RRE"), "elemental"),
        (TOUCHING.replace(b"RRA", b"RSA"), "must be square"),
        (TOUCHING.replace(b"134", b"135"), "pointers must rise from 1 to 4"),
        (TOUCHING.replace(b"132", b"142"), "row index 4 is outside 1 to 3"),
        (TOUCHING.replace(b"(2F4.1)", b"(2A4)"), r"format '\(2A4\)' is not supported"),
        (TOUCHING.replace(b"1.5000", b"1,5000"), "line 8: expected 3 values"),
        (TOUCHING[: TOUCHING.index(b"-1.5")], "declares 3 values, but the file ends after 0"),
        (scalar("(1E10.3)", " 1.000E+12")[:-2], "the file ends"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_malformed_files_are_refused_with_the_cause(write, content, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_matrix(write(content))
