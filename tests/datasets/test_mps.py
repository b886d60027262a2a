import bz2
import gzip
import re
import shutil

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.optimize import linprog

from support.linear_programs import glpsol, mps_text, random_program
from tribench.datasets import MatrixFileError, read_system

FREE = """* a comment
NAME small
ROWS
 N cost
 L most
 G least
 E exact
 L within
COLUMNS
 x cost 1 most 2.5
 x least 3 within 1e-11
 y exact 4 most 5e20
RHS
 rhs most 7 least 8
 rhs exact 9 within 6
RANGES
 rng within 2
BOUNDS
 UP bnd x 10
 FR bnd y
ENDATA
"""
FIXED = """NAME          small
ROWS
 N  cost
 G  row 1
COLUMNS
    x 1       cost               1.0   row 1              2.5
RHS
              row 1              7.0
ENDATA
"""


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.replace("\n", "\r\n").encode("utf-8-sig")),
        lambda text: text.replace(" ", "\t").replace("ROWS", "ROWS\t").encode(),
        lambda text: text.replace("\n ", "\n").encode(),
        lambda text: text.lower().encode(),
        lambda text: re.sub(" (rhs|rng|bnd)", "", text).encode(),
        lambda text: text.replace("2.5", ".25D+01").replace("5e20", "5d20").encode(),
        lambda text: text.replace("RHS", "RHS rhs").encode(),
        lambda text: text.replace("ROWS", "OBJSENSE\nMAX\nOBJNAME\n ROWS\nROWS").encode(),
        lambda text: text.replace("ROWS", "OBJSENSE MAX\nOBJNAME cost\nROWS").encode(),
        lambda text: text.replace("ENDATA", "QUADOBJ\n x y 2\nENDATA").encode(),
        lambda text: text.replace("ENDATA", "QSECTION cost\n x y 2\nENDATA").encode(),
        lambda text: re.sub(r"(?m)^ .*", r"\g<0> $ most 2", text).encode(),
        lambda text: text.replace("x", "$x").replace("most", "$most").encode(),
    ],
)
@pytest.mark.filterwarnings("error")
def test_inequalities_get_slacks_which_come_first(write, encode):
    A, b, lower, upper = read_system(write(encode(FREE)))
    assert_array_equal(
        A.toarray(), [[1, 0, 0, 2.5, 5e20], [0, -1, 0, 3, 0], [0, 0, 0, 0, 4], [0, 0, 1, 1e-11, 0]]
    )
    assert_array_equal(b, [7, 8, 9, 6])
    assert_array_equal(lower, [0, 0, 0, 0, -np.inf])
    assert_array_equal(upper, [np.inf, np.inf, 2, 10, np.inf])


def has_solution(path):
    A, b, lower, upper = read_system(path)
    return linprog(np.zeros(A.shape[1]), A_eq=A, b_eq=b, bounds=np.c_[lower, upper]).success


def assert_reads_as(path, expected):
    A, *vectors = read_system(path)
    for found, wanted in zip([A.toarray(), *vectors], expected, strict=True):
        assert_array_equal(found, wanted, path.read_text())


@pytest.mark.parametrize("name", ["name", "RHS", "rows", "ENDATA", "OBJSENSE", "SOS", "%%x"])
def test_a_column_may_be_named_as_a_section_is(write, name):
    text = "NAME T / ROWS /  N C /  E R1 / COLUMNS /  X R1 1 /  {} R1 -2 /  Z R1 -3 / RHS"
    path = write(text.format(name) + " /  B R1 -4 / ENDATA")
    assert_reads_as(path, ([[1, -2, -3]], [-4], [0] * 3, [np.inf] * 3))


def test_fixed_format_with_spaces_blanks_and_comments(write):
    text = """NAME
ROWS
 N  COST      $ in dollars
 E  ROW 1
 G  ROW 2     $ in lbs
COLUMNS
    X 1       ROW 1              1.0   $ the first
              ROW 2            2.5D1
    X 2       ROW 1              1.0   ROW 2     0.1234567890123456
RHS
              ROW 1              3.0
BOUNDS
 UP BND 1     X 1                1.0
 UP           X 2                1.5
ENDATA
"""
    A = [[0, 1, 1], [-1, 25, 0.1234567890123456]]
    assert_reads_as(write(text.encode()), (A, [3, 0], [0, 0, 0], [np.inf, 1, 1.5]))


def test_empty_columns_and_coefficients_of_any_size_are_kept(write):
    text = "ROWS /  E r / COLUMNS /  x r 2.2e-16 /  z r 0 $ empty column /  y r 1e300 / ENDATA"
    assert read_system(write(text)).matrix.toarray().tolist() == [[2.2e-16, 0, 1e300]]


def test_1e30_is_infinite_in_bounds_and_sides(write):
    text = FREE.replace("most 7", "most 1e30").replace("x 10", "x 1e31")
    _, b, lower, upper = read_system(write(text.replace("within 2", "within -Inf").encode()))
    assert (b[0], lower[0], upper.tolist()) == (0, -np.inf, [np.inf] * 5)


def test_long_columns_and_a_late_fault(write):
    A = np.random.default_rng(0).integers(1, 99, (700, 3))
    text = "ROWS\n" + "".join(f" E r{i}\n" for i in range(700)) + "COLUMNS\n"
    text += "".join(f" x{j} r{i} {value}\n" for (j, i), value in np.ndenumerate(A.T))
    assert_array_equal(read_system(write(text + "ENDATA")).matrix.toarray(), A)
    with pytest.raises(MatrixFileError, match="line 2803: the column 'x0' comes again"):
        read_system(write(text + " x0 r0 1 / ENDATA"))


@pytest.mark.filterwarnings("ignore:.*as continuous")
@pytest.mark.parametrize("fixed", [False, True])
def test_random_programs_are_read_as_they_were_made(write, fixed):
    for seed in range(300):
        program = random_program(seed, spaces=fixed)
        assert_reads_as(write(mps_text(program, fixed=fixed).encode()), program.system)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol, from GLPK")
@pytest.mark.filterwarnings("ignore:.*as continuous")
@pytest.mark.parametrize("fixed", [False, True])
def test_random_programs_as_glpsol_writes_and_judges_them(write, fixed):
    verdicts = []
    for seed in range(60):
        program = random_program(seed, spaces=fixed)
        path = write(mps_text(program, fixed=fixed).encode())
        is_feasible, copies = glpsol(path, fixed=fixed)
        for copy in copies:
            assert_reads_as(copy, program.system)
        assert has_solution(path) == is_feasible, seed
        verdicts.append(is_feasible)
    assert 10 < sum(verdicts) < 50


def test_the_system_is_feasible_exactly_when_highs_finds_the_file_so(tmp_path):
    highspy = pytest.importorskip("highspy")
    rng, verdicts = np.random.default_rng(0), []

    def sides(count):
        lower = rng.integers(-3, 4, count)
        upper = np.where(rng.random(count) < 0.3, np.inf, lower + rng.integers(0, 4, count))
        return np.where(rng.random(count) < 0.3, -np.inf, lower), upper

    for _ in range(40):
        A, highs = sparse.csr_array(rng.integers(-2, 3, (4, 4))), highspy.Highs()
        highs.silent()
        highs.addVars(4, *sides(4))
        highs.addRows(4, *sides(4), A.nnz, A.indptr, A.indices, A.data)
        highs.writeModel(str(tmp_path / "lp.mps"))
        highs.run()
        verdicts.append(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        assert has_solution(tmp_path / "lp.mps") == verdicts[-1]
    assert 10 < sum(verdicts) < 30


@pytest.mark.parametrize(
    ("old", "new", "notice", "bounds"),
    [
        ("UP bnd x 10", "BV bnd x", "1 integer variable as continuous$", (0, 1)),
        ("UP bnd x 10\n FR bnd", "BV x 1\n FR", "as continuous", (0, 1)),
        ("x 10", "x -3", "-inf as the lower bound .* 'x'", (-np.inf, -3)),
        ("RANGES", " other most 1\nRANGES", "RHS has several sets.* 'other'", (0, 10)),
        ("BOUNDS", " other least 1\nBOUNDS", "RANGES has several sets", (0, 10)),
        (" FR", " LO other x 1\n FR", "BOUNDS has several sets; .* first, 'bnd'", (0, 10)),
        ("ENDATA", "ENDATA\n LO bnd x 1", "what follows ENDATA", (0, 10)),
    ],
)
def test_a_choice_gets_a_notice(write, old, new, notice, bounds):
    with pytest.warns(UserWarning, match=notice):
        system = read_system(write(FREE.replace(old, new).encode()))
    assert system.b.tolist() == [7, 8, 9, 6]
    assert (system.lower[3:].tolist(), system.upper[3]) == ([bounds[0], -np.inf], bounds[1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FREE.replace("2.5", "2,5"), "line 10: '2,5' is not a number; write a decimal point"),
        (FREE.replace("2.5", "2_5"), "'2_5' is not a number"),
        (FREE.replace("2.5", "nan"), "'nan' is not a number"),
        (FREE.replace("2.5", "1e999"), "'1e999' is infinite"),
        (FREE.replace("2.5", ""), "line 10: expected a column, and"),
        (FREE.replace("x least 3", "x most 3"), "'x' has a duplicate entry in 'most'"),
        (FREE.replace("RHS", " x exact 1\nRHS"), "'x' comes again"),
        (FREE.replace("G least", "G most"), "'most' is declared twice"),
        (FREE.replace("G least", "X least"), "line 6: expected N, E, L or G"),
        (FREE.replace("rhs most", "rhs mots"), "'mots' is not in ROWS"),
        (FREE.replace("rhs exact", "rhs most"), "RHS of 'most' is both 7 and 9"),
        (FREE.replace("exact 9", "exact 1e30"), "'exact' has an infinite RHS"),
        (FREE.replace("bnd y", "bnd z"), "'z' is not in COLUMNS"),
        (FREE.replace("bnd y", "bnd x"), "upper bound of 'x' is both 10 and inf"),
        (FREE.replace("x 10", "x"), "'x' is not a number"),
        (FREE.replace("UP bnd", "XX bnd"), "expected a kind of bound"),
        (FREE.replace("ENDATA\n", ""), "ends without ENDATA"),
        (FREE.replace("UP bnd", "SC bnd"), "semi-continuous"),
        (FREE.replace("ENDATA", "SOS\n S1 SOS s 1\nENDATA"), "special ordered sets"),
        (FREE.replace(" y ex", " S1 s 'MARKER' 'SOSORG'\n y ex"), "special ordered sets"),
        (FREE.replace("ENDATA", "QCMATRIX most\n x x 1\nENDATA"), "quadratic constraints"),
        (FREE.replace("ENDATA", "QSECTION most\n x x 1\nENDATA"), "quadratic constraints"),
        (FREE.replace("ENDATA", "CSECTION c 0 QUAD\n x\nENDATA"), "cones"),
        (FREE.replace("ENDATA", "QUADOBJ\n x x 1\nINDICATORS\nENDATA"), "indicator"),
        (FREE.replace("COLUMNS", "LAZYCONS\n L lazy\nCOLUMNS"), "'LAZYCONS' is not a section"),
        (FREE.replace("ENDATA", "OBJSENSE\nMAX\nLAZYCONS\nENDATA"), "'LAZYCONS' is not a section"),
        (FIXED.replace("7.0", "7,5"), "line 8: '7,5'"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_cannot_be_read_whole_is_refused(write, text, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_system(write(text.encode()))
