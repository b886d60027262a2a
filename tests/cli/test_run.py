import csv
import subprocess
import sys

import pytest
from click.testing import CliRunner

from support.command import tribench
from support.stored_runs import row, store
from support.study import Study
from tribench.experiments._cli import main

CONFIG = """
name: little
problems: [{generator: pd, n: 4}]
solvers: [{use: "mine.py:good", label: ../x}, {use: "mine.py:good", label: =1+1}]
"""


def test_run_writes_rows_and_a_report_that_report_can_write_again(tmp_path, monkeypatch):
    study = Study(tmp_path / "study", CONFIG)
    monkeypatch.chdir(tmp_path)
    done = tribench("run", study.path, "--set", "problems.0.n=5")
    assert done.exit_code == 0, done.output
    out = tmp_path / "results" / "little"
    with (out / "runs.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["solver"], row["status"], row["rows"], row["products"]) for row in rows] == [
        ("../x", "solved", "5", ""),
        ("'=1+1", "solved", "5", ""),
    ]
    assert "2 cases, 2 to run" in done.stderr
    assert "\r" not in done.stderr
    assert "results/little/index.html" in done.stdout
    assert [path.name for path in out.parent.iterdir()] == ["little"]

    page = (out / "index.html").read_text()
    (out / "index.html").unlink()
    study.path.unlink()
    assert tribench("report", "results/little").stdout == done.stdout
    assert (out / "index.html").read_text() == page


def test_report_redraws_each_run_in_a_folder_and_a_damaged_one_loses_nothing(tmp_path):
    for name in "abc":
        store(tmp_path / name, [row("p", "S")])
    (tmp_path / "notes").mkdir()
    assert tribench("report", tmp_path).exit_code == 0
    (tmp_path / "a/runs.csv").unlink()
    (tmp_path / "c/index.html").unlink()
    done = tribench("report", tmp_path)
    assert done.exit_code == 1
    assert "a/runs.csv is missing" in done.stderr
    assert (tmp_path / "a/tables/summary.csv").exists()
    assert (tmp_path / "c/index.html").exists()
    assert not any((tmp_path / "notes").iterdir())


def test_a_run_needs_neither_standard_streams_nor_a_unicode_locale(tmp_path):
    study = Study(tmp_path, "problems: [{file: '*.mtx'}]\nsolvers: ['mine.py:good']")
    study.write("é.mtx", "%%MatrixMarket matrix array real general\n1 1\n2\n")
    script = 'LC_ALL=C PYTHONUTF8=0 "$0" -m tribench.experiments run "$1" --out "$2" <&- >&- 2>&-'
    subprocess.run(["sh", "-c", script, sys.executable, study.path, study.out], check=True)
    assert study.rows()[["problem", "status"]].to_numpy().tolist() == [["é.mtx", "solved"]]


def test_dry_run_lists_the_cases_and_does_nothing(tmp_path):
    study = Study(tmp_path, CONFIG)
    done = tribench("run", study.path, "--out", study.out, "--dry-run")
    assert done.stdout.splitlines()[:3] == [
        "pd-4 [row-sum, rtol 1e-10, 200,000 products]: ../x, =1+1",
        "2 cases on 1 problem: 2 to run, 0 finished",
        "Download: nothing",
    ]
    assert not study.out.exists()
    assert not study.calls()


def test_list_shows_each_shipped_experiment_with_its_title():
    lines = dict(line.split(maxsplit=1) for line in tribench("list").stdout.splitlines())
    assert lines["table-pd"] == "Positive definite diagonal matrices"


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        ("run table-pdd", 2, "did you mean 'table-pd'?"),
        ("run missing.yaml", 2, "there is no file missing.yaml"),
        ("run .", 2, "Is a directory"),
        ("run study.yaml --set seeed=1", 2, "did you mean 'seed'?"),
        ("run study.yaml --jobs 0", 2, "--jobs"),
        ("run study.yaml --out mine.py", 2, "is a file"),
        ("run study.yaml --out mine.py/below", 2, "Not a directory"),
        ("run study.yaml --set problems=[{suitesparse:\t{}}]", 2, "not valid YAML"),
        ("run collection.yaml", 1, "ssstats.csv"),
        ("report .", 2, "not a run folder"),
        ("report missing", 2, "not a run folder"),
        ("run study.yaml --out ", 2, "the path is empty"),
        ("paper --out ", 2, "the path is empty"),
        ("run ", 2, "there is no experiment or file ''"),
        ("run study.yaml --out loop", 2, "is a file"),
        ("solve mine.py --out loop", 2, "loop: Too many levels"),
        pytest.param("run study.yaml --out " + "x" * 300, 2, "name too long", id="long"),
    ],
)
def test_failures_give_a_message_and_a_status(tmp_path, monkeypatch, arguments, status, expected):
    study = Study(tmp_path, CONFIG)
    study.write("collection.yaml", "problems: [{suitesparse: {}}]\nsolvers: [cta]")
    (tmp_path / "loop").symlink_to("loop")
    monkeypatch.chdir(tmp_path)
    done = tribench(*arguments.split(" "))
    assert (done.exit_code, done.stdout) == (status, "")
    assert expected in done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    "function", ["_config.problem_entries.matching_files", "_run.matrices.select"]
)
def test_a_fault_of_ours_is_not_blamed_on_the_config(tmp_path, monkeypatch, function):
    study = Study(tmp_path, "problems: [{file: mine.py}, {suitesparse: {}}]\nsolvers: [cta]")
    monkeypatch.setattr(f"tribench.experiments.{function}", lambda *_: int("x"))
    done = tribench("run", study.path, "--dry-run")
    assert done.exit_code == 1
    assert "TRIBENCH_DEBUG" in done.stderr


@pytest.mark.parametrize("url", ["ftp://mirror", "http://["])
def test_a_bad_variable_is_a_mistake_in_the_input(monkeypatch, url):
    monkeypatch.setenv("TRIBENCH_SUITESPARSE_URL", url)
    done = tribench("fetch", "Toy/any")
    assert done.exit_code == 2
    assert "TRIBENCH_SUITESPARSE_URL" in done.stderr


def test_help_loads_no_heavy_library():
    script = """
import sys
from tribench.experiments._cli import main
main(["--help"], standalone_mode=False)
print(sorted({"numpy", "pydantic", "yaml"} & sys.modules.keys()))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
    assert "run " in done.stdout


def test_output_survives_a_legacy_locale(tmp_path):
    study = Study(tmp_path, CONFIG.replace("../x", "x ≥ 0"))
    done = CliRunner(charset="latin-1").invoke(main, ["run", str(study.path), "--dry-run"])
    assert "x ? 0" in done.stdout
