import csv
import json
import shutil
from pathlib import Path

import pytest

from support.command import assert_same_results, status, tribench
from support.releases import RELEASES
from support.stored_runs import tables
from support.study import Study
from tribench.experiments._store.reading import read_run

pytestmark = pytest.mark.usefixtures("undrawn")

CONFIG = """
name: study
problems: [{generator: dorr, n: [30, 10, 20]}]
solvers: [scipy-lsqr, "mine.py:good"]
repeats: 1
"""
FURTHER = "solvers=[{use: 'mine.py:gated', label: further}]"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("study"), CONFIG)
    for name, arguments in {
        "plain": (),
        "one": ("--shard", "1/2"),
        "two": ("--shard", "2/2"),
        "empty": ("--shard", "5/5"),
        "further": ("--set", FURTHER),
        "poorer": ("--set", "limits.products=4", "--set", "problems.0.n=10"),
    }.items():
        done = tribench("run", study.path, "--out", study.folder / name, "--no-report", *arguments)
        assert done.exit_code == 0, done.output
    return study.folder


@pytest.fixture(autouse=True)
def _copies(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / "copies"))


def merge(*folders, out="merged", expect=0):
    done = tribench("merge", *folders, "--out", out)
    assert done.exit_code == expect, done.output
    return done.stderr


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def move_to(machine, folder):
    edit(f"{folder}/run.json", json.dumps(read_run(folder).provenance["cpu"]), f'"{machine}"')


def test_shards_merge_to_the_rows_of_a_plain_run_which_then_has_nothing_to_do():
    assert [(s["state"], s["done"]) for s in map(status, ("one", "two", "empty"))] == [
        *(("finished", 2), ("finished", 4), ("finished", 0))
    ]
    assert "Merged 6 rows from 3 folders\n" in merge("two", "empty", "one", "./one")
    merged, plain = read_run("merged"), read_run("plain")
    assert_same_results(merged.rows, plain.rows)
    assert (merged.config, merged.planned, merged.provenance) == (plain.config, 6, plain.provenance)
    joined, whole = (run.history(run.rows.key[0]).residuals for run in (merged, plain))
    assert list(joined) == list(whole)
    assert "6 cases, 0 to run" in tribench("run", "study.yaml", "--out", "merged").stderr


def test_a_missing_shard_is_named_and_can_be_added_later():
    said = merge("two")
    assert "Unfinished: 2 cases" in said
    assert "not given, of 2 shards: 1" in said
    assert status("merged")["state"] == "stopped"
    assert "Unfinished" not in merge("merged", "one")
    assert_same_results(read_run("merged").rows, read_run("plain").rows)


def test_further_solvers_from_another_machine_keep_their_provenance_and_are_not_compared_silently():
    move_to("Abacus", "further")
    assert "On 3 problems the solvers did not share one" in merge("plain", "further")
    merge("merged", "one", out="again")
    for run in map(read_run, ("merged", "again")):
        assert list(run.rows.solver) == ["scipy-lsqr", "mine.py:good", "further"] * 3
        assert (list(run.rows.case), run.planned) == (list(range(9)), 9)
        on_abacus = [run.origins[origin]["cpu"] == "Abacus" for origin in run.rows.origin]
        assert on_abacus == [False, False, True] * 3
        assert "different machines" in tables(run.folder)["runtime"].notes[-1]


def test_of_two_runs_of_one_config_the_first_is_kept_and_a_result_beats_a_crash():
    shutil.copytree("plain", "elsewhere")
    move_to("Abacus", "elsewhere")
    said = merge("elsewhere", "plain")
    assert "left out 6 duplicates" in said
    assert {record["cpu"] for record in read_run("merged").origins.values()} == {"Abacus"}

    edit("elsewhere/runs.csv", "10,10,28,mine.py:good,solved", "10,10,28,mine.py:good,killed")
    said = merge("elsewhere", "plain", expect=1)
    assert "good on dorr-10 (row-sum, rtol 1e-10) is taken from plain, not elsewhere" in said
    assert "solved against killed" in said
    assert_same_results(read_run("merged").rows, read_run("plain").rows)


def test_rows_made_under_other_limits_conflict_and_none_is_lost():
    said = merge("plain", "poorer", expect=1)
    assert "2 conflicts" in said
    assert "the limits" in said
    with Path("merged/conflicts.csv").open() as file:
        assert [row["budget"] for row in csv.DictReader(file)] == ["4", "4"]
    assert "kept beside further" in merge("poorer", "further", out="unfair", expect=1)
    assert len(read_run("unfair").rows) == 5
    merge("unfair", out="again")
    assert "do not compare, since the budgets differ" in Path("again/index.html").read_text()


def test_shards_between_which_a_solver_was_edited_conflict():
    edit("mine.py", 'log("good", A)', "pass")
    assert tribench("run", "study.yaml", "--shard", "1/2", "--out", "one").exit_code == 0
    said = merge("one", "two", expect=1)
    assert "1 conflict:\n  mine.py:good on dorr-30" in said
    assert "the solver's code" in said


def test_a_folder_with_other_results_is_not_written_over():
    before = Path("plain/runs.csv").read_bytes()
    assert "plain has" in merge("one", "two", out="plain", expect=2)
    assert Path("plain/runs.csv").read_bytes() == before
    assert "is a folder of runs" in merge("one", out=".", expect=2)


def test_a_sample_merges_only_with_its_own_draw():
    for folder, size in (("one", 12), ("two", 12), ("plain", 30)):
        edit(f"{folder}/run.json", '"suitesparse": null', f'"suitesparse": {{"sample": {size}}}')
    merge("one", "two")
    assert "weights would be false" in merge("one", "plain", out="mixed", expect=2)


def test_one_damaged_run_hides_no_other():
    Path("one/run.json").write_text("{")
    done = tribench("status", "one", "two", "--json")
    assert (done.exit_code, json.loads(done.stdout)["runs"][0]["shard"]) == (1, "2/2")
    assert "one/run.json is damaged" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"seed": 0', '"seed": 1', "seed is 0 in plain and 1 in further"),
        ('"label": "further"', '"label": "scipy-lsqr"', "stands for different solvers"),
        ('"format": 1', '"format": 9', "format version 9"),
    ],
)
def test_runs_that_cannot_share_a_table_are_refused_before_anything_is_written(old, new, words):
    edit("further/run.json", old, new)
    assert words in merge("plain", "further", expect=2)
    assert "not a run folder" in tribench("status", "merged").stderr


@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda path: path.name)
def test_a_released_folder_merges_whole_and_has_a_status(release):
    merge(release / "run")
    old, merged = read_run(release / "run"), read_run("merged")
    assert merged.rows.drop(columns="origin").equals(old.rows.drop(columns="origin"))
    assert list(merged.origins.values()) == list(old.origins.values())
    assert status(release / "run")["state"] == "finished"


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1/0", "3", "/3", "a/b", "-1/3", "1/" + "9" * 30])
def test_a_shard_that_does_not_exist_is_refused(shard):
    done = tribench("run", "study.yaml", f"--shard={shard}")
    assert done.exit_code == 2
    assert "I/N" in done.stderr or "counts from 1" in done.stderr


def test_shards_get_folders_of_their_own_which_status_lists():
    for shard in (10, 9):
        assert tribench("run", "study.yaml", "--shard", f"{shard}/10").exit_code == 0
    folders = [run["folder"] for run in status("results")["runs"]]
    assert folders == ["results/study-shard-9-of-10", "results/study-shard-10-of-10"]
