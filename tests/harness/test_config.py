import codecs
import random

import pytest

from support.study import Study
from tribench._common.errors import InputError
from tribench.experiments._config.load import load_experiment
from tribench.experiments._config.model import Config
from tribench.experiments._config.options import built_in_interface
from tribench.experiments._config.registry import BUILT_IN
from tribench.experiments._config.shipped import shipped_configs

MINIMAL = "problems: [{generator: pd, n: 10}]\nsolvers: [cta]\n"
FULL = """\
name: my-study
title: Größen – a study
problems:
  - {generator: poisson-dirichlet, n: [500, 1000], limits: {products: 500}}
  - generator: dorr
    n: 20
    theta: 1e-2
  - {file: "*.py"}
  - {suitesparse: {group: HB, shape: square, max_nnz: 1e5}}
rhs: [row-sum, random-solution]
seed: 3
solvers:
  - cta
  - {use: cta, label: CTA (H=A), h: a, order: [1, 2]}
  - gmres
  - {use: "mine.py:good", label: mine}
match: gmres
rtol: 1e-10
limits: {products: 200000, seconds: 60, memory_gb: 8}
repeats: 3
report: {converged: 1e-5}
"""
TYPED = """
from typing import Literal, Optional

def typed(A, b, steps: int = 1, tag: str = "", mode: Literal["x", "y"] = "x",
          rate: "Optional[float]" = None, widths: list[int] | None = None, plain=None):
    pass

def open_ended(A, b, **options):
    pass

def needy(A, b, *, omega):
    pass

def unary(A):
    pass
"""


def load(folder, text, *settings):
    return Study(folder, text, TYPED).load(*settings).config


def mistakes(folder, text, *settings):
    with pytest.raises(InputError) as raised:
        load(folder, text, *settings)
    return str(raised.value)


def test_numbers_are_converted_by_the_type_of_their_field(tmp_path):
    config = load(
        tmp_path,
        """
        name: 12e3
        seed: 010
        rtol: 1e-15
        limits: {products: 1e4}
        problems: [{generator: dorr, n: 1.0e3, theta: 1}, {suitesparse: {max_nnz: 1e5, group: 007}}]
        solvers:
          - {use: gmres, restart: 1e1, atol: 1e-12, label: no}
          - {use: cta, order: 2.0, enhanced: TRUE, label: 1.50}
        """,
    )
    assert (config.name, config.seed, config.rtol) == ("12e3", (10,), (1e-15,))
    assert repr(config.limits.products) == "10000"
    assert (
        repr((config.problems[0].n, config.problems[0].parameters)) == "((1000,), {'theta': 1.0})"
    )
    assert config.problems[1].suitesparse == {"max_nnz": 100_000, "group": ["007"]}
    assert [solver.label for solver in config.solvers] == ["no", "1.50"]
    assert repr(config.solvers[0].options) == "{'restart': 10, 'atol': 1e-12}"
    assert repr(config.solvers[1].options) == "{'order': 2, 'enhanced': True}"


def test_a_users_options_follow_their_annotations_or_else_their_spelling(tmp_path):
    solvers = """[
      {use: "mine.py:typed", steps: 1e2, tag: 1e2, rate: 1, widths: [1e1], plain: 1e-3},
      {use: "mine.py:open_ended", a: 010, b: "1e-3", c: true, d: [1.0, x, null], e: 10:30}]"""
    typed, untyped = load(tmp_path, MINIMAL.replace("[cta]", solvers)).solvers
    assert repr(typed.options) == repr(
        {"steps": 100, "tag": "1e2", "rate": 1.0, "widths": [10], "plain": 0.001}
    )
    assert repr(untyped.options) == repr(
        {"a": 10, "b": "1e-3", "c": True, "d": [1.0, "x", None], "e": "10:30"}
    )


def test_a_users_solver_keeps_its_own_preconditioner(tmp_path):
    solvers = '[{use: "mine.py:open_ended", preconditioner: ssor}]'
    (solver,) = load(tmp_path, MINIMAL.replace("[cta]", solvers)).solvers
    assert solver.options == {"preconditioner": "ssor"}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("limits: {seconds: 10:30}", "seconds '10:30': must be a number"),
        ("limits: {products: 1.5}", "products '1.5': must be a whole number"),
        ("limits: {secs: 1}", "unknown key 'secs'; did you mean 'seconds'?"),
        ("limits: 5", "must be a mapping"),
        ("repeat: 2", "unknown key 'repeat'; did you mean 'repeats'?"),
        ("repeats: 0", "greater than or equal to 1"),
        ("seed: true", "must be a whole number"),
        ("rtol: nan", "finite"),
        ("rtol: []", "must not be empty"),
        ("rhs: rowsum", "did you mean 'row-sum'?"),
        ("name: ../x", "cannot be a path"),
        ("match: CTA", "no solver has the label 'CTA'; did you mean 'cta'?"),
        ("report: {studdy: lp}", "did you mean 'study'?"),
        ("solvers: [gmres]", "the key 'solvers' is repeated (first on line 2)"),
        ("title: !!python/name:os.system x", "no tags"),
        ("seed:", "seed: has no value"),
        ("seed:\xa01", "no-break spaces"),
        ("title: [", "not valid YAML"),
        ("title: \x07", "control characters"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, line, expected):
    message = mistakes(tmp_path, MINIMAL + line)
    assert expected in message
    assert "study.yaml, line 3: " in message


@pytest.mark.parametrize(
    ("solver", "expected"),
    [
        ("gmress", "unknown solver 'gmress'; did you mean 'gmres'?"),
        ("{use: gmres, restrat: 5}", "did you mean 'restart'?"),
        ("{use: gmres, lable: x}", "did you mean 'label'?"),
        ("{usee: gmres}", "did you mean 'use'?"),
        ("{use: gmres, restart: five}", "must be a whole number"),
        ("{use: gmres, restart: 0}", "restart must be"),
        ("{use: 'mine.py:good', complex: maybe}", "true or false"),
        ("{use: 'mine.py:good', complx: true}", "did you mean 'complex'?"),
        ("~nobody-at-all/mine.py:good", "home directory"),
        ("{use: solve, preconditioner: jacoby}", "did you mean 'jacobi'?"),
        ("{use: solve, preconditioner: [jacobi]}", "must be one name, of none, jacobi"),
        ("{use: solve, precondition: jacobi}", "did you mean 'preconditioner'?"),
        ("{use: superlu, preconditioner: jacobi}", "superlu takes no preconditioner; those that"),
        ("{use: 'mine.py:good', preconditioner: jacobi}", "has no option 'preconditioner'"),
        ("{use: gmres, atol: -1}", "atol must be"),
        ("{use: cta, label: x, h: b}", "'aat' or 'a'"),
        ("{use: cta, label: x, order: ful}", "did you mean 'full'?"),
        ("{use: gmres, rtol: 1e-3}", "set `rtol` at the top level"),
        ('{use: gmres, label: "a\\nb"}', "one line"),
        ("cta", "the label 'cta' is already used on line 3"),
        ("mine.py", "name the function too"),
        ("mnie.py:good", "did you mean 'mine.py'?"),
        ("mine.py:god", "did you mean 'good'?"),
        ("mine.py:unary", "must take the arguments (A, b)"),
        ("mine.py:needy", "needs the option 'omega'"),
        ("{use: 'mine.py:typed', step: 1}", "did you mean 'steps'?"),
        ("{use: 'mine.py:typed', mode: z}", "'x' or 'y'"),
        ("no_such.module:f", "there is no module 'no_such.module'"),
    ],
)
def test_a_mistake_in_a_solver_is_named_with_its_line(tmp_path, solver, expected):
    message = mistakes(tmp_path, MINIMAL.replace("[cta]", f"\n  - cta\n  - {solver}"))
    assert expected in message
    assert "line 4: " in message


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        ("{generator: lotkn, n: 5}", "did you mean 'lotkin'?"),
        ("{generater: pd, n: 5}", "did you mean 'generator'?"),
        ("{generator: pd}", "needs n"),
        ("{generator: pd, n: [5, 0]}", "greater than or equal to 1"),
        ("{generator: mvmode, n: 2}", "at least 5"),
        ("{generator: dorr, n: 5, thetta: 1}", "did you mean 'theta'?"),
        ("{generator: pd, n: 5, file: a.mtx}", "exactly one of"),
        ("{generator: pd, n: 5, solvers: [cat]}", "did you mean 'cta'?"),
        ("{file: missing/*.mtx}", "no file matches"),
        ("{file: mine.pyy}", "did you mean 'mine.py'?"),
        ("{file: .}", "is a folder"),
        ("{file: mine.py, n: 5}", "unknown key 'n'"),
        ("{file: *.mtx}", "put quotes around"),
        ("{suitesparse: {grup: HB}}", "did you mean 'group'?"),
        ("{suitesparse: }", "write {} for the whole collection"),
        ("pd", "a problem is a mapping"),
    ],
)
def test_a_mistake_in_a_problem_is_named_with_its_line(tmp_path, problem, expected):
    message = mistakes(tmp_path, f"solvers: [cta]\nproblems:\n  - {problem}\n")
    assert expected in message
    assert "line 3: " in message


def test_all_mistakes_are_reported_together_in_order(tmp_path):
    text = "seeed: 1\nproblems: [{generator: pdd, n: 5}]\nsolvers:\n- ctaa\n- gmress\nrtol: x\n"
    lines = mistakes(tmp_path, text).splitlines()
    assert [line.split(", line ")[1][0] for line in lines] == ["1", "2", "4", "5", "6"]


def test_settings_override_keys_and_list_items(tmp_path):
    settings = ("limits.seconds=1e1", "problems.0.n=[4, 5]", "solvers.1.h=aat", "full=true")
    config = load(tmp_path, FULL, *settings)
    assert (config.limits.seconds, config.limits.memory_gb, config.full) == (10, 8, True)
    assert config.problems[0].n == (4, 5)
    assert config.solvers[1].options["h"] == "aat"


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("rtol", "KEY=VALUE"),
        ("limts.seconds=1", "did you mean 'limits'?"),
        ("seed=x", "whole number"),
        ("seed.x=1", "single value"),
        ("problems.9.n=1", "from 0 to 3"),
        ("rtol=[1", "not valid YAML"),
    ],
)
def test_a_bad_setting_is_blamed_on_the_setting(tmp_path, setting, expected):
    message = mistakes(tmp_path, FULL, setting)
    assert message.startswith(f"--set {setting}: ")
    assert expected in message


def test_full_replaces_each_budget_by_its_own_full_budget(tmp_path):
    text = """
    limits: {products: 10, full_products: 100}
    problems:
      - {generator: pd, n: 1}
      - {generator: pd, n: 2, limits: {products: 20}}
      - {generator: pd, n: 3, limits: {products: 30, full_products: 300, seconds: 7}}
    solvers: [cta]
    """
    short, full = load(tmp_path, text), load(tmp_path, text, "full=true")
    assert [short.limits_of(entry)[0] for entry in short.problems] == [10, 20, 30]
    assert [full.limits_of(entry) for entry in full.problems] == [
        (100, 60, 8),
        (20, 60, 8),
        (300, 7, 8),
    ]


def test_anchors_and_merges_work_but_cannot_explode(tmp_path):
    text = "problems: [&p {generator: pd, n: 5}, {<<: *p, n: 6}]\nsolvers: [cta]\n"
    assert [entry.n for entry in load(tmp_path, text).problems] == [(5,), (6,)]
    levels = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(12)]
    assert "repeat too much" in mistakes(tmp_path, "\n".join(["a0: &a0 x", *levels]))
    assert "nested too deeply" in mistakes(tmp_path, "a: &a [*a]")
    assert "nested too deeply" in mistakes(tmp_path, "a: " + "[" * 700)
    assert "at most 1,000,000 bytes" in mistakes(tmp_path, "#" * 1_000_001)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_files_saved_on_windows_read_as_the_clean_one(tmp_path, mark, encoding):
    study = Study(tmp_path, FULL)
    clean = study.load().config
    study.path.write_bytes(mark + FULL.replace("\n", "\r\n").encode(encoding))
    assert study.load().config == clean


def test_a_legacy_code_page_is_refused_not_guessed(tmp_path):
    study = Study(tmp_path)
    study.path.write_bytes(FULL.encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2: .*save the file as UTF-8"):
        study.load()


def test_checking_a_config_runs_none_of_the_users_code(tmp_path):
    study = Study(tmp_path, MINIMAL.replace("cta", "bomb.py:f, pack.inner:f"))
    trap = f"open({str(tmp_path / 'ran')!r}, 'w').close()\ndef f(A, b): pass\n"
    for name in ("bomb.py", "pack/__init__.py", "pack/inner.py"):
        study.write(name, trap)
    assert len(study.load().config.solvers) == 2
    assert not (tmp_path / "ran").exists()
    study.write("bomb.py", "def f(A, b:\n")
    with pytest.raises(InputError, match=r"bomb\.py is not valid Python"):
        study.load()


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_name_has_a_solver_whose_options_can_be_checked(tmp_path, name):
    assert "maxiter" in built_in_interface(BUILT_IN[name]).hints
    config = load(tmp_path, MINIMAL.replace("cta", f"{{use: {name}, maxiter: 1e2}}"))
    assert config.solvers[0].options == {"maxiter": 100}


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_configs_load_by_name_and_survive_storage(name):
    config = load_experiment(name).config
    assert config.name == name
    stored = config.model_dump_json()
    assert Config.model_validate_json(stored).model_dump_json() == stored


PIECES = [
    *"[]{}:,-#&*!|>'\"%@`?~\\\t\n\0é",
    *["null", "1e999", "-1", ".inf", "<<: ", "&a ", "*a", "? ", "---\n", "9" * 5000, '"\\ud800"'],
    *["file: ", "use: ", "n: ", "label: ", "~x/", "a.b:c", "[]", "{}", "[[1]]", "{a: 1}"],
]


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_configs_load_or_are_refused_with_their_place(tmp_path, seed):
    rng, study, refused = random.Random(seed), Study(tmp_path), 0
    for _ in range(150):
        words = FULL.split(" ")
        for _ in range(rng.randint(1, 3)):
            at, piece = rng.randrange(len(words)), rng.choice(PIECES)
            ending = words[at][len(words[at].rstrip("\n,}]")) :]
            words[at] = rng.choice([piece + ending, piece + words[at], rng.choice(words), ""])
        study.path.write_text(" ".join(words), encoding="utf-8")
        try:
            config = study.load().config
        except InputError as error:
            refused += 1
            assert all(line.startswith(str(study.path)) for line in str(error).split("\n"))  # noqa: PT017
        else:
            assert Config.model_validate(config.model_dump()) == config
    assert 0 < refused < 150
