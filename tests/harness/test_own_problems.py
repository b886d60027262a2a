"""Sweeps, lists of seeds and of files, a b beside its matrix, and a user's generator."""

import json

import numpy as np
import pytest
from scipy.io import savemat

from support.study import Study
from tribench._common.errors import InputError
from tribench.experiments._run import right_hand_sides
from tribench.experiments._run.plan import plan
from tribench.generators import generate

CODE = """
import functools

def smoother(A, b, sweep="forward", omega: float = 1.0):
    return exact(A, b)

@functools.cache
def wrapped(A, b, sweep): ...

def anything(A, b, **options): ...

def shifted(n, k: float = 1.0, b: float = 0.0):
    return sparse.diags_array([np.full(n, k), np.full(n - 1, b)], offsets=[0, 1]).todia()

def drawn(size, *, seed, sweep=None):
    return np.diag(np.random.default_rng(seed).uniform(1, 2, size)), np.ones(size)

def fixed():
    return [[2, 0], [0, 4]], [6, 16]

def faulty(n, how):
    A = np.eye(n)
    operator = linalg.aslinearoperator(A)
    return {"text": "A", "short": (A, [1]), "operator": operator, "nan": A * np.nan}[how]

from scipy.sparse import linalg
"""


def study_of(folder, problems="[{generator: pd, n: 4}]", solvers="['mine.py:good']", more=""):
    return Study(folder, f"problems: {problems}\nsolvers: {solvers}\nrepeats: 1\n{more}", CODE)


def test_a_sweep_is_the_entries_that_one_would_have_written(tmp_path):
    swept = """[
      {use: gmres, sweep: {restart: [5, 1e1, 5], preconditioner: [ilu, none]}},
      {use: gmres, label: "GMRES({restart})", sweep: {restart: [2], equilibrate: [true]}}]"""
    problems = "[{generator: dorr, n: [4, 9], solvers: gmres, sweep: {theta: [0.1, 1]}}]"
    experiment = study_of(tmp_path, problems, swept).load()
    assert [(s.label, s.options, s.equilibrate) for s in experiment.config.solvers] == [
        *(
            (
                f"gmres (restart={text}, preconditioner={M})",
                {"restart": k, "preconditioner": M},
                False,
            )
            for text, k in (("5", 5), ("1e1", 10))
            for M in ("ilu", "none")
        ),
        ("GMRES(2) (equilibrate=true)", {"restart": 2}, True),
    ]
    planned = plan(experiment)
    assert [(one.name, one.series, len(one.solvers)) for one in planned] == [
        (f"dorr-{n} (theta={theta})", f"dorr (theta={theta})", 4)
        for theta in (0.1, 1)
        for n in (4, 9)
    ]


def test_labels_format_their_values_and_figures_may_choose_a_sweep(tmp_path):
    swept = """[
      {use: "mine.py:anything", label: w, sweep: {omega: [0.09999999999999999, 0.123456789]}},
      {use: "mine.py:anything", label: "{omega:.1f}", sweep: {omega: [1.26]}}]"""
    more = "report: {figures: {solvers: w}}"
    config = study_of(tmp_path, solvers=swept, more=more).load().config
    labels = [solver.label for solver in config.solvers]
    assert labels == ["w (omega=0.1)", "w (omega=0.123456789)", "1.3"]
    assert list(config.report.figures.solvers) == labels[:2]


@pytest.mark.parametrize(
    ("function", "given", "kept"),
    [
        ("smoother", "symmetric", "symmetric"),
        ("smoother", "{omega: [1, 2]}", {"omega": [1, 2]}),
        ("wrapped", "{omega: [1, 2]}", {"omega": [1, 2]}),
        ("anything", "backward", "backward"),
    ],
)
def test_a_function_keeps_an_option_called_sweep(tmp_path, function, given, kept):
    study = study_of(tmp_path, solvers=f"[{{use: 'mine.py:{function}', sweep: {given}}}]")
    assert [solver.options for solver in study.load().config.solvers] == [{"sweep": kept}]


TEN = list(range(1, 11))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("solvers", "[{use: gmres, sweep: {restart: 5}}]", "a list of values"),
        *(
            ("solvers", f"[{{use: gmres, label: '{label}', sweep: {sweep}}}]", words)
            for label, sweep, words in (
                ("{restart:>999999999}", "{restart: [5]}", "too large a width"),
                ("{restart:.999999999f}", "{restart: [5]}", "too large a width"),
                ("{restart:>{threads}}", "{threads: [999999999], restart: [5]}", "too large a"),
                ("{a}" * 99, f"{{a: ['{'{b}' * 99}'], b: [1]}}", "1,000 characters at most"),
            )
        ),
        ("solvers", "[{use: gmres, sweep: {restart: []}}]", "has no values"),
        ("solvers", "[{use: gmres, sweep: {restrat: [5]}}]", "did you mean 'restart'"),
        ("solvers", "[{use: gmres, sweep: {restart: [5, x]}}]", "restart 'x': must be a whole"),
        ("solvers", "[{use: gmres, restart: 2, sweep: {restart: [5]}}]", "both set and swept"),
        ("solvers", "[{use: gmres, sweep: {rtol: [1e-3]}}]", "set `rtol` at the top level"),
        (
            "solvers",
            f"[{{use: 'mine.py:anything', sweep: {dict.fromkeys('abcdefghi', TEN)}}}]",
            "1,000,000,000 swept solvers, and the most is 1,000",
        ),
        (
            "problems",
            "[{generator: pd, sweep: {n: [4, 9]}}]",
            "n cannot be swept; give it the list",
        ),
        ("problems", "[{generator: 'mine.py:shifted'}]", "needs n"),
        ("problems", "[{generator: 'mine.py:shifted', n: 4, kk: 1}]", "no parameter 'kk'"),
        ("problems", "[{generator: 'mine.py:shifted', n: 4, k: big}]", "must be a number"),
        ("problems", "[{generator: 'mine.py:faulty', n: 4}]", "needs the parameter 'how'"),
        ("problems", "[{generator: 'mine.py:fixed', n: 4}]", "fixed takes no n"),
        ("problems", "[{generator: mine.py, n: 4}]", "name the function too"),
        ("problems", "[{file: mine.py, b: b.txt}]", "no file matches"),
        ("problems", "[{file: mine.py, b: '*.*'}]", "b must be one file"),
        ("problems", "[{file: mine.py, b: mine.py, rhs: row-sum}]", "would leave b unused"),
        ("problems", "[{file: [mine.py, absent.csv]}]", "absent.csv"),
        ("problems", "[{suitesparse: {}, b: mine.py}]", "unknown key 'b'"),
        ("more", "seed: []", "must not be empty"),
        ("more", f"seed: {list(range(1001))}", "the most is 1,000"),
    ],
    ids=lambda value: value[:40],
)
def test_mistakes(tmp_path, key, text, message):
    with pytest.raises(InputError, match=message):
        study_of(tmp_path, **{key: text}).load()


def test_too_many_cases_are_refused_before_a_folder_is_made(tmp_path):
    solvers = f"[{{use: gmres, sweep: {{restart: {list(range(1, 102))}}}}}]"
    study = study_of(tmp_path, solvers=solvers, more=f"seed: {list(range(1000))}")
    with pytest.raises(InputError, match="101,000 cases, and the most is 100,000"):
        study.run()
    assert not study.out.exists()


def test_each_seed_runs_where_it_matters_and_one_seeds_rows_are_reused(tmp_path):
    problems = """[
      {generator: poisson-dirichlet, n: 4, rhs: [row-sum, random-solution]},
      {generator: pd, n: 5}, {generator: pd, n: 6, seed: 3},
      {generator: 'mine.py:drawn', n: 3, rhs: provided}]"""
    study = study_of(tmp_path, problems)
    alone = study.run("seed=7")
    rows = study.run("seed=[7, 8]")
    assert list(zip(rows.problem, rows.seed.fillna(-1), strict=True)) == [
        ("poisson-dirichlet-4", -1),
        *((f"{name}, seed {k}", k) for name in ("poisson-dirichlet-4", "pd-5") for k in (7, 8)),
        ("pd-6 (seed=3)", -1),
        *((f"drawn-3, seed {k}", k) for k in (7, 8)),
    ]
    assert list(rows.seconds[rows.seed != 8]) == list(alone.seconds)
    for seed, norm in zip((7, 8), rows.x_norm[-2:], strict=True):
        assert norm == pytest.approx(
            np.linalg.norm(1 / np.random.default_rng(seed).uniform(1, 2, 3))
        )
    assert json.loads((study.out / "run.json").read_text())["config"]["seed"] == [7, 8]


def test_a_generator_of_ones_own(tmp_path, capfd):
    problems = f"""[
      {{generator: '{tmp_path}/mine.py:shifted', n: 4, b: 1, sweep: {{k: [2, 3]}}}},
      {{generator: 'mine.py:fixed', rhs: provided}},
      {{generator: 'mine.py:drawn', n: 2}},
      {{generator: 'mine.py:faulty', n: 2,
        sweep: {{how: [text, short, operator, nan, absent]}}}}]"""
    study = study_of(tmp_path, problems)
    rows = study.run().set_index("problem")
    assert list(rows.index[:3]) == ["shifted-4 (b=1, k=2)", "shifted-4 (b=1, k=3)", "fixed"]
    assert list(rows.nnz[:3]) == [7, 7, 2]
    assert rows.x_norm["fixed"] == pytest.approx(5)
    assert list(rows.status) == ["solved"] * 4 + ["error"] * 5
    causes = ["found a str", "b of shape (1,) for 2 rows", "LinearOperator", "NaN", "mine.py, line"]
    assert all(map(str.__contains__, rows.message[4:], causes))
    assert "drawn comes with a b, which is not used" in capfd.readouterr().err
    assert str(tmp_path) not in (study.out / "run.json").read_text()

    study.edit("mine.py", "[6, 16]", "[12, 32]")
    assert study.run().x_norm[2] == pytest.approx(10)
    assert study.called() == {("good", 2)}


def test_files_in_a_list_with_a_b_of_which_each_column_is_solved(tmp_path):
    A = generate("dorr", 3).toarray()
    X = np.array([[3.0, 0], [4, 5], [0, 12]])
    np.savetxt(tmp_path / "A.csv", A, delimiter=",")
    np.save(tmp_path / "twice.npy", 2 * A)
    np.savetxt(tmp_path / "b.txt", A @ X[:, 0])
    np.savetxt(tmp_path / "B.txt", A.T @ X)
    np.savetxt(tmp_path / "short.txt", [1.5, 2.5])
    savemat(tmp_path / "plant.mat", {"K": A, "M": A, "f": A @ X})
    savemat(tmp_path / "both.mat", {"A": A, "b": A @ X})
    problems = """[
      {file: [A.csv, twice.npy], b: b.txt},
      {file: A.csv, b: B.txt, transpose: true},
      {file: "pl*.mat:K", b: ":f"},
      {file: both.mat, rhs: provided},
      {file: twice.npy, b: short.txt}]"""
    study = study_of(tmp_path, problems)
    rows = study.run()
    assert dict(zip(rows.problem[:-1], rows.x_norm[:-1], strict=True)) == pytest.approx(
        {"A.csv with b.txt": 5, "twice.npy with b.txt": 2.5}
        | {
            f"{name}, b {column}": norm
            for name in ("A.csv with B.txt (transposed)", "plant.mat:K", "both.mat")
            for column, norm in ((1, 5), (2, 13))
        }
    )
    assert list(rows.series[:2]) == ["A.csv and 1 more"] * 2
    assert rows.message.iloc[-1] == "short.txt has 2 rows, and A has 3"

    np.savetxt(tmp_path / "b.txt", 2 * A @ X[:, 0])
    assert list(study.run().x_norm[:2]) == pytest.approx([10, 5])


def test_a_run_says_how_it_read_each_text_file_and_can_mirror_a_triangle(tmp_path, capfd):
    (tmp_path / "K.txt").write_text("1 1 4\n1 2 -1\n2 2 5\n2 3 -2\n3 3 6\n")
    (tmp_path / "f.txt").write_text("3\n2\n4\n")
    problems = "[{file: K.txt}, {file: 'K*.txt:symmetric', b: f.txt}]"
    rows = study_of(tmp_path, problems).run()
    assert (list(rows.nnz), rows.x_norm[1]) == ([5, 7], pytest.approx(3**0.5))
    said = capfd.readouterr().err
    assert "K.txt as 5 triplets with indices from 1, 3 x 3.\n" in said
    assert "K.txt: taken as upper triangular" in said
    assert "f.txt as a dense table, 3 x 1." in said


def test_planning_reads_a_shared_b_once_and_again_after_an_edit(tmp_path, monkeypatch):
    reads, read = [], right_hand_sides.read_matrix
    monkeypatch.setattr(
        right_hand_sides, "read_matrix", lambda path, **own: reads.append(path) or read(path, **own)
    )
    for name in "ABC":
        np.save(tmp_path / f"{name}.npy", np.eye(3))
    np.savetxt(tmp_path / "b.txt", [1.5, 2.5, 3.5])
    study = study_of(tmp_path, "[{file: '*.npy', b: b.txt}]")
    assert (len(plan(study.load())), len(reads)) == (3, 1)
    np.savetxt(tmp_path / "b.txt", np.full((3, 2), 1.5))
    assert len(plan(study.load())) == 6
