"""Delimited text gives the clean file's matrix, or a message with the cause and the remedy."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from support.files import WRITTEN, dense
from tribench.datasets import MatrixFileError, read_matrix, read_vector
from tribench.datasets._files import read_right_hand_sides

A = np.array([[4.5, -1234.25, 0, 2], [1500, 3, 0.125, -7], [2, 1e-20, 5e6, 1]])
CLEAN = "4.5,-1234.25,0,2\n1500,3,0.125,-7\n2,1e-20,5000000,1\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(text, form):
    return "".join(form.format(line) + "\n" for line in text.splitlines())


SAVED = {
    "clean": CLEAN,
    "no last line end": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": each_line(CLEAN.replace(",", "   "), "  {} "),
    "comma and space": CLEAN.replace(",", ", "),
    "bars": each_line(CLEAN.replace(",", " | "), "| {} |"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "trailing delimiters": each_line(CLEAN, "{},,"),
    "rows as in MATLAB": each_line(CLEAN.replace(",", " "), "{};"),
    "empty rows": "\n,,,\n" + each_line(CLEAN, "{}\n,,,\n"),
    "empty columns": each_line(CLEAN, ",,{}"),
    "declared delimiter": "sep=;\n" + GERMAN,
    "header": "w,x,y,z\n" + CLEAN,
    "header like a signature": "PAR1,PAR2,PAR3,PAR4\n" + CLEAN,
    "pasted from Markdown": f"```csv\n{CLEAN}```\n",
    "header on two lines": '"load\n(kN, 2)",x,y,z\n' + CLEAN,
    "title and header": "Stiffness; case 2\n\nw,x,y,z\n" + CLEAN,
    "labels": "name,w,x,y,z\n" + each_line(CLEAN, "node {{}},{}").replace("{}", "a"),
    "comments": "# 3 4\n% by hand\n" + each_line(CLEAN, "{}  # a row") + "# end\n",
    "thousands": CLEAN.replace("-1234.25", '"-1,234.25"').replace("1500", '"1,500"'),
    "thousands in German": GERMAN.replace("1234", "1.234").replace("1500", "1.500"),
    "thousands in French": GERMAN.replace("5000000", "5\u202f000\u202f000"),
    "thousands in Swiss": CLEAN.replace(",", ";").replace("1234", "1'234"),
    "typeset minus": CLEAN.replace("-", "−"),
    "Fortran": CLEAN.replace("1e-20", "1.0D-20").replace("1500", "0.15d+04"),
}


@pytest.mark.parametrize("name", SAVED)
def test_ways_to_save_a_matrix(write, name):
    assert_array_equal(read_matrix(write(SAVED[name].encode())), A)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(write, encoding):
    text = ("Größe;x;y;z\n" + GERMAN.replace("1234", "1\xa0234")).replace(";", "\t")
    assert_array_equal(read_matrix(write(gzip.compress(text.encode(encoding)))), A)


@pytest.mark.parametrize("name", ["r.csv", "r-semicolons.csv", "r-table.txt", "r-printed.txt"])
def test_files_that_r_wrote(name):
    assert_array_equal(read_matrix(WRITTEN / name), A)


@pytest.mark.parametrize("shape", [(1, 4), (2, 2), (3, 3), (5, 1), (5, 2), (6, 3), (4, 7)])
@pytest.mark.parametrize("unit", [1, 1 + 2j])
def test_numpy_and_pandas_lose_nothing_at_any_scale(tmp_path, shape, unit):
    rng, path = np.random.default_rng(0), tmp_path / "A"
    matrix = unit * rng.standard_normal(shape) * 10.0 ** rng.integers(-300, 10, shape)
    frame = pd.DataFrame(matrix)
    for save in (
        lambda: np.savetxt(path, matrix, header="a, b\nc", footer="d"),
        lambda: np.savetxt(path, matrix, delimiter=","),
        lambda: frame.to_csv(path),
        lambda: frame.to_csv(path, sep="\t"),
        lambda: frame.to_csv(path, index_label="id", sep=";", decimal=","),
        lambda: frame.add_prefix("x").to_csv(path, index=False, quoting=1),
        lambda: frame.to_csv(path, index=False, header=False),
    ):
        save()
        assert_array_equal(read_matrix(path), matrix, path.read_text())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 / 11 / 11", [2, 11, 11]),
        ("2 11 11", [2, 11, 11]),
        ("6,8", [6, 8]),
        ("b / 0 / 1.5", [0, 1.5]),
        ('My report / "" / load / 1.5 / -2.25', [1.5, -2.25]),
        ('Report 2024 / " " / load (kN) / 1.5 / -2.25', [1.5, -2.25]),
        ('"" / "My report" / "" / "" / "load" / 1,05 / -2,25', [1.05, -2.25]),
        ('My report / "" / x;y / "" / 1,5;-2,25 / ""', [1.5, -2.25]),
        ("0 / 1 / 2.5", [0, 1, 2.5]),
        ("1,5 / 2 / -3,25", [1.5, 2, -3.25]),
        ("1,05 / 2,5", [1.05, 2.5]),
        ('"1,5" / "2,5"', [1.5, 2.5]),
        ("1 000 / 2 500", [1000, 2500]),
        ("1,234.5 / 12", [1234.5, 12]),
        ('"","x" / "1",7 / "2",8', [7, 8]),
        ("1+2i, 3 - 4.5i, -2j, 1.0 + 2.0im, (1+-2j)", [1 + 2j, 3 - 4.5j, -2j, 1 + 2j, 1 - 2j]),
        ("0.25-100 -Inf NaN", [0.25e-100, -np.inf, np.nan]),
    ],
)
def test_vectors(write, text, expected):
    assert_array_equal(read_vector(write(text)), expected)


@pytest.mark.parametrize(
    "rows",
    [
        [[4, 1], [2, 3]],
        [[0, 1], [2, 0]],
        [[0, 1, 2], [1, 0, 7], [2, 7, 0]],
        [[1, 2, 3], [4, 5, 6], [7, 8, 10]],
        [[2, 1, 1], [1, 2, 1], [1, 1, 2]],
        [[1, 1, 1], [1, 2, 4], [1, 3, 9]],
        [[1, 2, 3], [4, 5, 6]],
        [[1, -2], [3, 4], [5, 6]],
        [[1, 1], [1, 2], [1, 3], [1, 4], [1, -5]],
        [[1, 1, 1, 0, 0], [1, 2, 0, 1, 0], [3, 1, 0, 0, 1]],
        (np.ones((5, 5), int) + np.eye(5, dtype=int)).tolist(),
    ],
    ids=str,
)
@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.filterwarnings("error")
def test_small_examples_need_no_hint(write, rows, delimiter):
    text = " / ".join(delimiter.join(map(str, row)) for row in rows)
    assert read_matrix(write(text)).tolist() == rows


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (
            "1,5 / 2,5 / 3,25",
            {"dense": [[1, 5], [2, 5], [3, 25]], "decimal-comma": [[1.5], [2.5], [3.25]]},
        ),
        (
            "7,250 / 2,500 / 3,125",
            {
                "dense": [[7, 250], [2, 500], [3, 125]],
                "decimal-comma": [[7.25], [2.5], [3.125]],
                "decimal-point": [[7250], [2500], [3125]],
            },
        ),
        ("1,050 / 2,000", {"decimal-point": [[1050], [2000]], "decimal-comma": [[1.05], [2]]}),
        ("1.250;2", {"decimal-point": [[1.25, 2]], "decimal-comma": [[1250, 2]]}),
        ("1,250\t2", {"decimal-point": [[1250, 2]], "decimal-comma": [[1.25, 2]]}),
        ("1 234,5 678", {"decimal-point": [[1234, 5678]], "decimal-comma": [[1, 234.5, 678]]}),
        (
            "0,1,2,3 / 5,6,7,8",
            {"header": [[5, 6, 7, 8]], "dense": [[0, 1, 2, 3], [5, 6, 7, 8]]},
        ),
        ("0 / 2.0 / 11.0", {"header": [[2], [11]], "dense": [[0], [2], [11]]}),
        ("2 2 / 4 1 / 2 3", {"header": [[4, 1], [2, 3]], "dense": [[2, 2], [4, 1], [2, 3]]}),
        (
            "0,4.0 / 1,5.0 / 2,6.0",
            {"index": [[4], [5], [6]], "dense": [[0, 4], [1, 5], [2, 6]]},
        ),
        (
            "My matrix / 1 -4 5 / 2 6 7 / 3 8 9",
            {"index": [[-4, 5], [6, 7], [8, 9]], "dense": [[1, -4, 5], [2, 6, 7], [3, 8, 9]]},
        ),
        (
            "Loads, in kN / 1,5 / 7,5 / 3,5",
            {"dense": [[1, 5], [7, 5], [3, 5]], "decimal-comma": [[1.5], [7.5], [3.5]]},
        ),
        (",x / 10,4.5 / 20,6", {"index": [[4.5], [6]], "dense": [[10, 4.5], [20, 6]]}),
        (
            "1 1 4 / 2 2 5 / 3 3 6",
            {"dense": [[1, 1, 4], [2, 2, 5], [3, 3, 6]], "triplets": np.diag([4, 5, 6])},
        ),
        (
            "1 1 1 / 1 2 4 / 1 3 9 / 1 3 9",
            {"dense": [[1, 1, 1], [1, 2, 4], [1, 3, 9], [1, 3, 9]], "triplets": [[1, 4, 18]]},
        ),
        (
            "2 3 2 / 1 1 4 / 2 1 5",
            {"dense": [[2, 3, 2], [1, 1, 4], [2, 1, 5]], "triplets": [[4, 0, 0], [5, 0, 0]]},
        ),
        (
            "i j v / 2 2 7",
            {"triplets-from-0": np.diag([0, 0, 7]), "triplets-from-1": np.diag([0, 7])},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*triangular")
def test_a_doubt_offers_each_reading_and_each_works(write, text, readings):
    path = write(text)
    with pytest.raises(MatrixFileError) as refusal:
        read_matrix(path)
    assert set(re.findall(r" :([a-z][\w-]+)", str(refusal.value))) == set(readings)
    for hint, expected in readings.items():
        assert_array_equal(dense(read_matrix(f"{path}:{hint}")), expected, hint)


def test_doubts_of_right_hand_sides_and_complex_triplets(write):
    path = write("7 250 / 2 500")
    assert read_matrix(path).shape == (2, 2)
    with pytest.raises(MatrixFileError, match="could be one number or several"):
        read_right_hand_sides(path, 2)
    assert read_right_hand_sides(f"{path}:decimal-point", 2).tolist() == [7250, 2500]
    with pytest.raises(MatrixFileError, match="or complex triplets"):
        read_matrix(write("1 1 2 1 / 2 2 2 1 / 3 3 2 1 / 1 2 2 1 / 2 1 2 1"))


def test_a_hint_keeps_what_was_never_in_doubt(write):
    path = write(",0,1,2 / 0,1,1,4 / 1,2,2,5 / 2,3,3,6")
    assert read_matrix(f"{path}:dense").tolist() == [[1, 1, 4], [2, 2, 5], [3, 3, 6]]
    assert_array_equal(read_matrix(f"{path}:header:triplets").toarray(), np.diag([4, 5, 6]))
    assert read_matrix(f"{write('x y / 7 8 / 9 1')}:header").tolist() == [[7, 8], [9, 1]]


def test_the_length_of_b_settles_a_leading_zero(write):
    path = write("0 / 2.5 / 11.5")
    assert read_right_hand_sides(path, 3).tolist() == [0, 2.5, 11.5]
    with pytest.raises(MatrixFileError, match=":header"):
        read_right_hand_sides(write("0 / 2 / 11"), 2)


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("form", ["%d %d %.17g", "%d,%d,%.17g", "%.16e %.16e %.16e"])
def test_triplets(tmp_path, base, form):
    S = (sparse.random_array((9, 9), density=0.2, rng=0) + sparse.eye_array(9)).tocoo()
    np.savetxt(tmp_path / "S", np.c_[S.row + base, S.col + base, S.data], form)
    matrix = read_matrix(tmp_path / "S")
    assert isinstance(matrix, sparse.csr_array)
    assert_array_equal(matrix.toarray(), S.toarray())


@pytest.mark.parametrize(
    ("text", "part", "expected"),
    [
        ("value,col,row / 4,1,1 / 5,1,2", "", [[4], [5]]),
        ("row,col,v / 1,1,4 / 2,2,5", "", [[4, 0], [0, 5]]),
        ("1 1 2 -3 / 2 2 0 0", ":triplets", [[2 - 3j, 0], [0, 0]]),
    ],
)
def test_other_triplets(write, text, part, expected):
    assert_array_equal(read_matrix(f"{write(text)}{part}").toarray(), expected)


@pytest.mark.parametrize(
    ("text", "part", "cause"),
    [
        ("1,2,3 / 4,5 / 6,7,8", "", "line 2 has 2 numbers, but line 1 has 3"),
        ("# c / 1 2 /  / 3 4 5", "", "line 4 has 3 numbers, but line 2 has 2"),
        ("1,,3 / 4,5,6", "", "line 1, column 2: the cell is empty"),
        (",1,2 / 3,4,5 / 6,7,8", "", "line 1, column 1: the cell is empty"),
        ('b / 1 / "" / 3', "", "line 3: the cell is empty"),
        ('Title / "" / b / "" / 1 / 3', "", "line 4: the cell is empty"),
        ('b; / 1; / ""; / 3;', "", "line 3: the cell is empty"),
        ("a 1 / b x / c 3", "", "line 2, column 2: 'x' is not a number"),
        ('"" / 1 / 3', "", "line 1: the cell is empty"),
        ("x,y,z / 1.5,2, / 3,4,", "", "the column under 'z' is empty"),
        ("1,O,3 / 4,5,6", "", "line 1, column 2: 'O' is not a number"),
        ("x,2,3 / 4,5,6", "", "line 1, column 1: 'x' is not a number"),
        ("$1,2.5 / $3,4", "", "'$1' is not a number"),
        ("#N/A / 2 / 3", "", "line 1, column 1: '#N/A'"),
        ("1 / #DIV/0! / 3", "", "line 2, column 1: '#DIV/0!'"),
        ("NA / 2 / 3", "", "line 1, column 1: 'NA'"),
        ("about 2;  / 3; / 4;", "", "'about' is not a number"),
        ("1.5 2 / 3 4 / Total 9", "", "line 3, column 1: 'Total'"),
        ("1/2 3", "", "'1/2' is not a number"),
        ("1 (2)", "", "'(2)' is not a number"),
        ("1 2_0", "", "'2_0' is not a number"),
        ("1 50%", "", "'50%' is not a number"),
        ("1,5;2 / 3.5;4", "", "line 2, column 1: '3.5' is not a number with a decimal comma"),
        ("[1 2; 3 4]", "", "a list in brackets"),
        ("A = [1, 2 / 3, 4];", "", "a list in brackets"),
        ("x,y", "", "no rows of numbers"),
        ("%%MatrixMarkt matrix array real general / 1 1 / 2", "", "expected a banner"),
        ("% note / MM array real general / 1 1 / 2", "", "expected a banner"),
        ("1 2", ":dens", "did you mean 'dense'"),
        ("1 2 3", ":dense:triplets", "only one of :dense and :triplets"),
        ("1 2", ":triplets", "triplets have 3 columns"),
        ("1 1 2 / 1 2.5 3", ":triplets", "triplet 2 has the index 2.5"),
        ("1 0 2", ":triplets-from-1", "there is an index 0"),
    ],
)
def test_faults_are_named(write, text, part, cause):
    with pytest.raises(MatrixFileError, match=re.escape(cause)):
        read_matrix(f"{write(text)}{part}")


def test_what_comes_after_the_sample_is_held_to_it(write):
    start = "1;2\n" * 300_000  # over a block
    assert read_matrix(write(f"{start}1,5;2".encode()))[-2:].tolist() == [[1, 2], [1.5, 2]]
    with pytest.raises(MatrixFileError, match=r"line 300001, column 1: '1.500' .* :decimal-point"):
        read_matrix(write(f"{start}1.500;2".encode()))


def test_a_row_longer_than_a_block(tmp_path):
    x = np.random.default_rng(0).standard_normal(100_000)
    np.savetxt(tmp_path / "x", x[None], delimiter=",")
    assert_array_equal(read_vector(tmp_path / "x"), x)
    with pytest.raises(MatrixFileError, match="one of its lines needs"):
        read_matrix(tmp_path / "x", max_bytes=5e6)
