"""What each release made public still works, and what it wrote still opens."""

import csv
import json
import os
import shutil

import pytest
from click.testing import CliRunner

from support.interface import broken, promises
from support.releases import RELEASES, SPD, WIDE, collections_at
from tribench import generators
from tribench.datasets import read_system
from tribench.datasets._collections.http import _client
from tribench.experiments._cli import main
from tribench.experiments._store.reading import read_run


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda path: path.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release", copy_function=shutil.copyfile)


@pytest.fixture
def source(release, tmp_path, monkeypatch):
    """The release's cache is in use, and the source that filled it has nothing to give."""
    with collections_at(tmp_path / "nothing", release / "cache") as (server, variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        # A client keeps the proxy that it was made with.
        _client.cache_clear()
        yield server
        _client.cache_clear()


def tribench(*arguments):
    done = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert done.exit_code == 0, done.output
    return done.stdout


def records(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def histories(folder):
    return [json.loads(line) for line in (folder / "histories.jsonl").read_text().splitlines()]


# Defaults that now allow more, so that a call without them does all that it did.
WIDENED = {"solvers.solve: workspace_mb defaults to 256.0"}


def test_the_public_interface_is_kept(release):
    released = (release / "interface.txt").read_text("utf-8").splitlines()
    assert set(broken(released, list(promises()))) <= WIDENED


@pytest.mark.parametrize(
    ("successor", "complaint"),
    [
        (lambda A, kind, seed=0, scale=1: None, None),
        (lambda A, kind="row-sum", seed=0: None, None),
        (lambda A, kind: None, "takes seed by name"),
        (lambda matrix, kind, seed=0: None, "takes A by name"),
        (lambda kind, A, seed=0: None, "takes A at position 0"),
        (lambda A, kind, *, seed=0: None, "takes seed at position 2"),
        (lambda A, kind, seed=1: None, "seed defaults to 0"),
        (lambda A, kind, seed=0, *, scale: None, "needs scale"),
    ],
)
def test_only_additions_pass_for_a_kept_interface(monkeypatch, successor, complaint):
    monkeypatch.setattr(generators, "right_hand_side", lambda A, kind, seed=0: None)
    released = list(promises())
    monkeypatch.setattr(generators, "right_hand_side", successor)
    found = broken(released, list(promises()))
    assert f"generators.right_hand_side: {complaint}" in found if complaint else not found


def test_a_run_opens_whole(release):
    run, stored = read_run(release / "run"), records(release / "run/runs.csv")
    assert len(run.rows) == len(stored) == run.planned
    for read, written in zip(run.rows.to_dict("records"), stored, strict=True):
        for column, text in written.items():
            if isinstance(read[column], str | bool):
                assert str(read[column]) == text.removeprefix("'")
            else:
                assert read[column] == pytest.approx(float(text or "nan"), 0, 0, nan_ok=True)
    assert histories(release / "run")
    for history in histories(release / "run"):
        products, _, residuals = run.history(history["key"])
        assert (list(products), list(residuals)) == (history["products"], history["residuals"])


def numbers(table):
    """Each cell by its label and heading, wherever the table puts it and whatever it remarks."""
    return {
        (next(iter(line.values())), heading): text
        for line in records(table)
        for heading, text in line.items()
        if heading != "Group" and not heading.endswith("(remark)")
    }


def test_a_run_is_redrawn_with_the_same_numbers(release, undrawn):
    run = release / "run"
    tables = {path: numbers(path) for path in run.glob("tables/*.csv")}
    files = (run / ".report-files").read_text().splitlines()
    shutil.rmtree(run / "tables")
    tribench("report", run)
    assert [name for name in files if not (run / name).exists()] == []
    assert {path: numbers(path) for path in tables} == tables != {}


def test_a_run_is_resumed_from_its_cache_and_loses_no_row(release, source, undrawn):
    run = release / "run"
    before, old_histories = records(run / "runs.csv"), histories(run)
    tribench("run", release / "study/study.yaml", "--out", run)
    after = records(run / "runs.csv")
    for column in ("problem", "solver", "status"):
        assert [row[column] for row in after] == [row[column] for row in before]

    # A row that is redone, since the code has changed, is kept as a spare.
    spare = records(run / "spare-rows.csv") if (run / "spare-rows.csv").exists() else []
    kept = {row["key"]: row for row in after + spare}
    assert [row for row in before if row["key"] and row.items() - kept[row["key"]].items()] == []
    assert [history for history in old_histories if history not in histories(run)] == []


@pytest.mark.parametrize("is_old", [False, True])
def test_a_cache_serves_without_its_source(release, source, is_old):
    for path in (release / "cache").rglob("*") if is_old else ():
        os.utime(path, (0, 0))
    lines = tribench("fetch", "Toy/spd", "Toy/wide", "Toys/set/upper").splitlines()
    spd, wide, upper = (read_system(line.split(maxsplit=1)[1]) for line in lines)
    assert spd.matrix.toarray().tolist() == SPD.tolist()
    assert (wide.matrix.toarray().tolist(), wide.b.tolist()) == (WIDE.tolist(), [2, 3])
    assert upper.matrix.nnz == 5
    # Only an old index is asked for again.
    assert bool(source.requests) == is_old
    assert [path for path, _ in source.requests if path.endswith(".gz")] == []
