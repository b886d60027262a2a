import io
import json
import sys
import tarfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.io import mmread, mmwrite, savemat

from support.mirror import Mirror
from support.shared import MIRROR, needs_mirror
from support.study import Study
from tribench import solvers
from tribench.experiments._cli import main
from tribench.generators import generate
from tribench.solvers._driver.result import LibraryError

LP = "MM/G/lp.tar.gz"
MINE = """
import numpy as np

def direct(A, b, factor=1):
    print("chatter")
    x = np.linalg.solve(A, b)
    A[:], b[:] = 0, 0
    return factor * x, 0

def real_only(A, b):
    assert not np.iscomplexobj(b)
    return np.linalg.solve(A, b)

def limited(A, b, max_products):
    return np.linalg.solve(A, b) * (max_products == 7 and isinstance(max_products, int))

def short(A, b):
    return b[:1]
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mmwrite("square.mtx", sparse.coo_array([[4, 1], [2, 3]]))
    mmwrite("wide.mtx", sparse.coo_array([[1, 2]]))
    mmwrite("tall.mtx", sparse.coo_array([[1], [1]]))
    for name, values in {"pair": [6, 8], "five": [5], "minus": [-1], "nan": [1, np.nan]}.items():
        mmwrite(f"{name}.mtx", np.c_[values])
    mmwrite("imaginary.mtx", np.c_[[1j]])
    mirror = Mirror(tmp_path)
    mirror.add("G/lp", [[1, 2]], b=[-5], lo=[-1e308, 1], hi=[1e308, 1])
    mirror.use(monkeypatch, tmp_path)
    Path("A.csv").write_text("4,1\n2,3\n")
    Path("complex.txt").write_text("2+4i\n6+2i\n")
    Path("B.txt").write_text("6 -5\n8 5\n")
    savemat("sys.mat", {"K": [[4, 1], [2, 3]], "f": [6, 8]})
    savemat("two.mat", {"A": sparse.csc_array([[4.0, 1], [2, 3]]), "b": [[6, -5], [8, 5]]})
    Path("mine.py").write_text(MINE + "\ndef leaves(A, b):\n    raise SystemExit(0)\n")
    Path("exits.py").write_text("raise SystemExit(0)\ndef f(A, b): pass")
    monkeypatch.setattr(sys, "path", sys.path.copy())


def run(command):
    return CliRunner().invoke(main, command.split())


def answer(command):
    result = run(f"{command} --json --out x.mtx")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout, parse_constant=pytest.fail), mmread("x.mtx").ravel()


@pytest.mark.parametrize(
    ("arguments", "status", "rhs", "expected"),
    [
        ("square.mtx", "solved", "row-sum", [1, 1]),
        ("square.mtx pair.mtx", "solved", "pair.mtx", [1, 2]),
        ("tall.mtx pair.mtx", "least_squares", "pair.mtx", [7]),
        ("wide.mtx five.mtx --min-norm", "solved", "five.mtx", [1, 2]),
        (f"{LP} --min-norm", "solved", "row-sum", [0.6, 1.2]),
        (f"{LP} --min-norm --rhs provided", "solved", "provided", [-1, -2]),
        ("G/lp --min-norm --rhs provided", "solved", "provided", [-1, -2]),
        ("sys.mat:K sys.mat:f", "solved", "sys.mat:f", [1, 2]),
        ("A.csv pair.mtx --method scipy-gmres --set restart=2", "solved", "pair.mtx", [1, 2]),
        ("A.csv pair.mtx --method superlu", "solved", "pair.mtx", [1, 2]),
        ("A.csv pair.mtx --method mine.py:direct", "solved", "pair.mtx", [1, 2]),
        ("A.csv --method mine.py:limited --max-products 7", "solved", "row-sum", [1, 1]),
        ("A.csv --method scipy.sparse.linalg:qmr", "solved", "row-sum", [1, 1]),
        ("A.csv complex.txt --method mine.py:real_only", "solved", "complex.txt", [1j, 2]),
    ],
)
def test_solve(arguments, status, rhs, expected):
    facts, x = answer(f"solve {arguments}")
    assert (facts["status"], facts["rhs"]) == (status, rhs)
    assert_allclose(x, expected, rtol=1e-9)


@pytest.mark.parametrize(
    "arguments",
    [
        "solve A.csv B.txt",
        "solve two.mat --rhs provided",
        "solve two.mat two.mat",
        "solve A.csv B.txt --method highs",
        "feasible two.mat --lower -9",
    ],
)
def test_every_column_of_b_is_solved_for(arguments):
    result = run(f"{arguments} --json --out x.csv")
    assert [one["status"] for one in json.loads(result.stdout)["columns"]] == ["solved"] * 2
    assert_allclose(np.loadtxt("x.csv", delimiter=","), [[1, -2], [2, 3]], rtol=1e-8)


def test_the_worst_column_gives_the_status_and_each_has_its_own_proof():
    result = run("feasible two.mat --certificate y.npy")
    lines = dict(line.rsplit(maxsplit=1) for line in result.stdout.splitlines())
    assert (lines["status"], lines["column 1 status"]) == ("infeasible", "solved")
    assert lines["column 2 certificate valid"] == "yes"
    assert np.load("y.npy").any(axis=0).tolist() == [False, True]


def test_a_setting_reaches_the_method():
    result = run("solve A.csv pair.mtx --method scipy-lsqr --set maxiter=1 --json")
    facts = json.loads(result.stdout)
    assert (result.exit_code, facts["status"], facts["iterations"]) == (1, "iteration_limit", 1)


def test_a_users_claim_of_success_is_checked():
    result = run("solve A.csv --method mine.py:direct --set factor=1.5 --json")
    facts = json.loads(result.stdout)
    assert (result.exit_code, facts["status"]) == (1, "stagnated")
    assert facts["residual"] == pytest.approx(0.5)
    result = run("solve A.csv --method mine.py:short")
    assert (result.exit_code, "shape (1,) for 2 columns" in result.stderr) == (1, True)


ALIKE = """
from tribench.solvers import Result, Status

def reads(A, b, **options):
    assert (options["max_products"], options["atol"], options["threads"]) == (10, 0, 1)
    return exact(A, b)

def overspends(A, b):
    return Result(x=exact(A, b), status=Status.SOLVED, products=100)

def miscounts(A, b):
    return Result(x=exact(A, b), products=-1)
"""


def test_a_users_solver_fares_as_in_a_run(tmp_path):
    expected = {"reads": "least_squares", "overspends": "iteration_limit", "miscounts": "error"}
    config = f"""
    problems: [{{file: tall.mtx, b: pair.mtx}}]
    solvers: {[f"mine.py:{name}" for name in expected]}
    limits: {{products: 10}}
    repeats: 1
    """
    rows = Study(tmp_path, config, ALIKE).run()
    assert list(rows.status) == list(expected.values())
    for row in rows.itertuples():
        result = run(f"solve tall.mtx pair.mtx --method {row.solver} --max-products 10 --json")
        assert result.exit_code == (row.status != "least_squares")
        if row.status == "error":
            assert result.stderr.splitlines()[-1] == f"Error: {row.solver}: {row.message}"
        else:
            facts = json.loads(result.stdout)
            assert (facts["status"], facts["residual"]) == (row.status, pytest.approx(row.residual))


def test_the_notice_says_how_to_use_a_files_own_b():
    assert "--rhs provided" in run("solve G/lp").stdout
    assert "--rhs provided" not in run("solve A.csv").stdout


def test_the_error_is_shown_where_only_one_x_is_known_to_make_b(hard):
    facts, x = answer("solve hard.mtx --rtol 1e-3")
    assert facts["error"] == pytest.approx(np.linalg.norm(x - 1) / np.sqrt(hard))
    assert "error" not in answer("solve square.mtx pair.mtx")[0] | answer("solve wide.mtx")[0]


@pytest.mark.parametrize("applications", [0, 3])
def test_set_up_is_shown_where_there_is_any(monkeypatch, applications):
    setup = {"applications": applications, "setup_seconds": applications / 2}
    result = replace(solvers.solve([[4, 1], [2, 3]], [5, 5]), **setup)
    monkeypatch.setattr(solvers, "solve", lambda *_, **__: result)
    facts, _ = answer("solve square.mtx")
    assert {name: facts[name] for name in setup if name in facts} == (setup if applications else {})


def test_row_sums_are_announced_but_never_inside_the_json():
    assert "row sums" in run("solve square.mtx").stdout
    assert "row sums" in run("solve square.mtx --json").stderr
    assert "row sums" not in run("solve square.mtx pair.mtx").output


def test_the_saved_certificate_proves_the_minimum_norm():
    facts, _ = answer("solve wide.mtx five.mtx --min-norm --certificate y.npy")
    (y,) = np.load("y.npy")
    assert facts["certificate"] == {
        "kind": "min_norm",
        "radius": pytest.approx(5**0.5),
        "valid": True,
    }
    assert 5 * y / np.hypot(y, 2 * y) == pytest.approx(5**0.5)


@pytest.fixture
def hard():
    """The order of a matrix that is too large to be factorised without a trial of iterating."""
    A = generate("poisson-dirichlet", 4096, dim=3)
    mmwrite("hard.mtx", A)
    return A.shape[0]


@pytest.mark.parametrize(
    ("limit", "status"),
    [("--max-products 1e1", "iteration_limit"), ("--time-limit 0", "time_limit")],
)
def test_stopping_short_has_exit_status_one_and_still_saves_x(limit, status, hard):
    result = run(f"solve hard.mtx {limit} --json --out x.mtx")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, status)
    assert mmread("x.mtx").shape == (hard, 1)
    assert "raise" in json.loads(result.stdout)["message"]


@pytest.mark.parametrize("command", ["solve", "feasible"])
def test_only_a_failure_has_a_message(command):
    assert "message" not in run(f"{command} square.mtx pair.mtx").stdout
    lines = run(f"{command} square.mtx pair.mtx --max-products 0").stdout.splitlines()
    assert lines[1].startswith("message")
    assert "max_products" in lines[1]


def test_a_best_fit_does_not_settle_feasibility(monkeypatch):
    monkeypatch.setattr(solvers, "feasible", lambda A, b, **options: solvers.solve(A, b))
    result = run("feasible tall.mtx pair.mtx --json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "least_squares")


def test_commands_say_how_they_read_each_text_file():
    Path("K.txt").write_text("1 1 4\n1 2 -1\n2 2 5\n2 3 -2\n3 3 6\n")
    Path("f.csv").write_text("Loads\nnode;f\na;3,0\nb;2,0\nc;4,0\n")
    said = run("feasible K.txt:symmetric f.csv --upper f.csv --out x.txt").stderr
    assert said.splitlines()[:3] == [
        "Read K.txt:symmetric as 5 triplets with indices from 1, 3 x 3; "
        "mirrored, to make it symmetric.",
        *[
            "Read f.csv as a dense table, 3 x 1, with decimal commas, "
            "without 2 lines of headings and the first column."
        ]
        * 2,
    ]
    assert_allclose(np.loadtxt("x.txt"), [1, 1, 1])
    for command in "info", "solve":
        result = run(f"{command} K.txt --json")
        assert "Note: K.txt: taken as upper triangular" in result.stderr
        assert json.loads(result.stdout)


@pytest.mark.parametrize("command", ["solve", "feasible"])
def test_a_fault_of_ours_is_not_blamed_on_the_input(monkeypatch, command):
    monkeypatch.setattr(solvers, command, lambda A, b, **options: np.ones(2) + np.ones(3))
    result = run(f"{command} square.mtx pair.mtx")
    assert result.exit_code == 1
    assert result.stderr.splitlines()[-1].startswith("Error: ValueError: operands")
    assert "TRIBENCH_DEBUG" in result.stderr


@pytest.mark.parametrize(
    ("error", "said"),
    [(LibraryError("METIS failed"), "METIS failed"), (MemoryError("LU"), "out of memory: LU")],
)
def test_a_librarys_failure_is_named(monkeypatch, error, said):
    monkeypatch.setattr(solvers, "solve", Mock(side_effect=error))
    result = run("solve square.mtx pair.mtx")
    assert (result.exit_code, result.stderr.splitlines()[-1]) == (1, f"Error: {said}")


def test_a_looser_tolerance_is_passed_on(hard):
    assert 1e-6 < answer("solve hard.mtx --rtol 0.3")[0]["residual"] <= 0.3


@needs_mirror
@pytest.mark.parametrize("name", ["west0067", "1138_bus"])
def test_real_matrices_are_solved(name):
    Path("A.tar.gz").symlink_to(MIRROR / f"MM/HB/{name}.tar.gz")
    with tarfile.open("A.tar.gz") as archive:
        A = mmread(io.BytesIO(archive.extractfile(f"{name}/{name}.mtx").read()))
    _, x = answer("solve A.tar.gz")
    b = A @ np.ones(len(x))
    assert np.linalg.norm(b - A @ x) <= 1e-10 * np.linalg.norm(b)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (LP, [-7, 1]),
        (f"{LP} five.mtx", [3, 1]),
        ("square.mtx pair.mtx", [1, 2]),
        ("square.mtx pair.mtx --lower -inf --upper pair.mtx", [1, 2]),
    ],
)
def test_feasible(arguments, expected):
    facts, x = answer(f"feasible {arguments}")
    assert facts["status"] == "solved"
    assert_allclose(x, expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "sign"),
    [("wide.mtx minus.mtx", -1), ("wide.mtx five.mtx --upper 1", 1), (f"{LP} --lower 0", -1)],
)
def test_infeasible_with_a_farkas_vector(arguments, sign):
    facts, _ = answer(f"feasible {arguments} --certificate y.mtx")
    assert (facts["status"], facts["certificate"]["valid"]) == ("infeasible", True)
    assert np.sign(mmread("y.mtx").item()) == sign


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve absent.mtx", "does not exist"),
        ("solve square.mtx five.mtx", "five.mtx has 1 entries, but A in square.mtx has 2 rows"),
        ("solve square.mtx square.mtx", "one row or one column"),
        ("solve square.mtx nan.mtx", "NaN"),
        ("solve nan.mtx pair.mtx", "A in nan.mtx contains NaN"),
        ("solve square.mtx --rtol -1", "--rtol"),
        ("solve square.mtx --rtol nan", "--rtol"),
        ("solve square.mtx --rtol inf", "--rtol"),
        ("solve square.mtx --max-products 1.5", "not a whole number"),
        ("solve square.mtx --time-limit nan", "--time-limit"),
        ("solve square.mtx --rhs provided", "holds no right-hand side"),
        ("solve square.mtx pair.mtx --rhs row-sum", "not both"),
        ("solve square.mtx --out ./square.mtx", "already an input"),
        ("solve square.mtx --out x.mtx --certificate x.mtx", "already an input or an output"),
        ("solve square.mtx --out no/x.mtx", "cannot write"),
        ("solve sys.mat", "found K, f"),
        ("solve absent.mat:K", "does not exist"),
        ("solve data/A.xlsx", "does not exist"),
        ("solve G/pl", "did you mean 'G/lp'"),
        ("solve wide.mtx B.txt", "B.txt has 2 rows, but A in wide.mtx has 1"),
        ("solve sys.mat:K --out sys.mat", "already an input"),
        ("solve A.csv --out x.xls", "use one of .mtx"),
        ("solve A.csv --method gmers", "did you mean 'gmres'"),
        ("solve A.csv --method gmres --set restrat=5", "did you mean 'restart'"),
        ("solve A.csv --method gmres --set restart=many", "must be a whole number"),
        ("solve A.csv --method gmres --set restart=0", "restart must be"),
        ("solve A.csv --method gmres --set restart", "write OPTION=VALUE"),
        ("solve A.csv --method gmres --set preconditioner=ilx", "did you mean 'ilu'"),
        ("solve A.csv --method gmres --min-norm", "gmres has no option 'min_norm'"),
        ("solve wide.mtx five.mtx --method gmres", "square"),
        ("solve A.csv --method exits.py:f", "exits.py, line 1: SystemExit"),
        ("solve A.csv --method mine.py", "name the function too"),
        ("solve A.csv --method absent.py:f", "absent.py"),
        ("solve A.csv --method absent:f", "no module 'absent'"),
        ("solve A.csv --method mine.py:dirct", "did you mean 'direct'"),
        ("solve A.csv --method mine.py:direct --set max_products=-1", "must be 0 or more"),
        ("solve A.csv --method mine.py:direct --min-norm", "no option 'min_norm'"),
        ("feasible wide.mtx", "holds no right-hand side"),
        ("feasible wide.mtx five.mtx --lower 1,5", "neither a number nor a file"),
        ("feasible wide.mtx five.mtx --upper minus.mtx", "1 bounds for 2 columns"),
        ("feasible wide.mtx five.mtx --lower 2 --upper 1", "lower exceeds upper"),
        ("feasible wide.mtx five.mtx --upper -1", "lower exceeds upper"),
        ("feasible wide.mtx five.mtx --lower nan.mtx", "lower is NaN or +inf at index 1"),
        ("feasible wide.mtx five.mtx --lower -inf --upper -inf", "upper is NaN or -inf"),
        ("feasible square.mtx nan.mtx", "NaN"),
        ("feasible wide.mtx imaginary.mtx", "needs a real A and b"),
    ],
)
def test_mistakes_have_exit_status_two(command, message):
    result = run(f"{command} --json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_solver_that_exits_does_not_pass_for_a_success():
    result = run("solve A.csv --method mine.py:leaves")
    assert result.exit_code == 1
    assert "SystemExit" in result.stderr
