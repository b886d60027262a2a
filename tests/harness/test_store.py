import csv
import io
import json
import math

import pandas as pd
import pytest

from support.study import Study
from tribench._common.errors import InputError
from tribench.experiments._errors import RunError
from tribench.experiments._run.messages import storable
from tribench.experiments._store.histories import history_line
from tribench.experiments._store.reading import read_run
from tribench.experiments._store.row import Row
from tribench.experiments._store.statuses import ANSWERS, STOPPED_SHORT
from tribench.experiments._store.writing import open_folder, reusable, stored_rows
from tribench.solvers import Status

LABELS = ["=1+1", "+x", "-x", "@x", "'=x", "'", "<b>", 'a,"b"', "$x", "../x", "NA", "12e3", " é "]


@pytest.fixture
def config(tmp_path):
    return Study(tmp_path, "problems: [{generator: pd, n: 3}]\nsolvers: [cta]").load().config


def row(case, label="", **cells):
    cells = {"problem": "p", "status": "solved", "key": f"k{case}", **cells}
    return Row(**cells, solver=label or f"s{case}", case=case)


def store(out, config, rows, histories=(), provenance=None, end=True):
    with open_folder(out) as folder:
        folder.origins.begin_run(provenance or {"cpu": "one"})
        folder.begin(config, len(rows))
        folder.add(rows, histories)
        if end:
            folder.end()


def finished_rows(out):
    return reusable(stored_rows(out))


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_text_is_safe_in_a_spreadsheet_and_comes_back_unchanged(tmp_path, config):
    out = tmp_path / "out"
    store(out, config, [row(case, label) for case, label in enumerate(LABELS)])
    with (out / "runs.csv").open(encoding="utf-8", newline="") as file:
        cells = [record["solver"] for record in csv.DictReader(file)]
    assert cells[0] == "'=1+1"
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    assert list(read_run(out).rows.solver) == LABELS


def test_numbers_and_blanks_come_back_exactly_and_in_plan_order(tmp_path, config):
    rows = [
        row(1, residual=0.1 + 0.2, products=7, claimed=False),
        row(0, certified_radius=math.inf),
    ]
    store(tmp_path / "out", config, rows, [history_line("k1", [0, 7], [1.0, 0.3])], end=False)
    assert list(finished_rows(tmp_path / "out").values()) == rows
    run = read_run(tmp_path / "out")
    assert list(run.rows.case) == [0, 1]
    assert (run.rows.residual[1], run.rows.message[1]) == (0.1 + 0.2, "")
    assert math.isnan(run.rows.products[0])
    products, seconds, residuals = run.history("k1")
    assert (list(products), list(residuals)) == ([0, 7], [1.0, 0.3])
    assert all(map(math.isnan, seconds))
    assert run.history("k0") is None
    assert (run.config, run.planned) == (config, 2)


def test_a_write_cut_short_at_any_byte_loses_only_its_own_row(tmp_path, config):
    out = tmp_path / "out"
    store(out, config, [row(0), row(1, "é", system="s" * 12)], [history_line("k0", [0], [1.0])])
    whole = (out / "runs.csv").read_bytes()
    for end in range(whole.rindex(b"\n", 0, -1) + 1, len(whole)):
        (out / "runs.csv").write_bytes(whole[:end])
        assert list(finished_rows(out)) == ["k0"] + ["k1"] * (len(whole) - end in (1, 13))
    with (out / "histories.jsonl").open("a") as file:
        file.write('{"key":"k1","prod')
    store(out, config, [row(0), row(1)], [history_line("k1", [0], [0.5])], end=False)
    assert [read_run(out).history(key).residuals[0] for key in ("k0", "k1")] == [1.0, 0.5]


@pytest.mark.parametrize("ends", [True, False])
def test_rows_that_a_config_drops_are_kept_for_a_later_one(tmp_path, config, ends):
    out = tmp_path / "out"
    store(out, config, [row(0), row(1, status="unavailable")], [history_line("k0", [0], [1.0])])
    store(out, config, [row(0, key="new")], provenance={"cpu": "two"}, end=ends)
    assert list(read_run(out).rows.key) == ["new"]
    assert set(finished_rows(out)) == {"k0", "new"}
    assert read_run(out).history("k0") is not None
    assert json.loads((out / "run.json").read_text())["earlier_provenance"] == [
        {"origin": 1, "cpu": "one"}
    ]
    store(out, config, [row(0), row(1, key="new")])
    assert not (out / "spare-rows.csv").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("run.json", '"format": 1', '"format": 2', "format version 2"),
        ("run.json", '"format": 1', '"other": 1', "not written by tribench"),
        ("run.json", "{", "", "damaged"),
        ("runs.csv", ",solved,", ",solved,x", "line 2"),
        ("runs.csv", ",solved,", ",", "line 2"),
        ("runs.csv", "problem,", "problem;", "line 1"),
        ("runs.csv", ",key,", ",,", "must name the column 'key'"),
        ("runs.csv", ",rank,", ",notes,", "unknown column, 'notes'"),
        ("runs.csv", ",0,k0", ",0.5,k0", "case cannot be '0.5'"),
    ],
)
def test_an_unknown_or_damaged_folder_is_refused_untouched(
    tmp_path, config, name, old, new, expected
):
    out = tmp_path / "out"
    store(out, config, [row(0), row(1)])
    (out / name).write_text((out / name).read_text().replace(old, new, 1))
    before = snapshot(out)
    with pytest.raises(InputError, match=expected):
        store(out, config, [])
    with pytest.raises(InputError, match=expected):
        read_run(out)
    assert snapshot(out) == before


def through_pandas(text, **options):
    return pd.read_csv(io.StringIO(text)).to_csv(**options).encode()


EDITS = {
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CRLF and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "all of it twice": lambda text: (text * 2).encode(),
}
TABLE_EDITS = {
    "empty cells around": lambda text: (text + ",,,\n").replace("\n", ",,\n").encode(),
    "pandas": through_pandas,
    "decimal commas": lambda text: through_pandas(text, sep=";", decimal=",", index=False),
    "tabs": lambda text: through_pandas(text, sep="\t", quoting=csv.QUOTE_ALL, index=False),
}


@pytest.mark.parametrize("edit", EDITS | TABLE_EDITS)
def test_a_folder_is_read_as_editors_and_spreadsheets_save_it(tmp_path, config, edit):
    out = tmp_path / "out"
    rows = [row(0, "θ, 1;2", residual=1.5e-11, products=10**6, claimed=True), row(1), row(2, "t")]
    store(out, config, rows, [history_line("k0", [0, 7], [1.0, 0.3])])
    store(out, config, rows[:2])
    for name in ("runs.csv", "spare-rows.csv", *["histories.jsonl"] * (edit in EDITS)):
        (out / name).write_bytes((EDITS | TABLE_EDITS)[edit]((out / name).read_text("utf-8")))
    assert read_run(out).records == rows[:2]
    store(out, config, [])
    assert finished_rows(out) == {one.key: one for one in rows}
    assert list(read_run(out).history("k0").residuals) == [1.0, 0.3]


def test_two_different_rows_for_one_case_are_not_reported(tmp_path, config):
    store(tmp_path / "out", config, [row(0, "cg"), row(1, "cg")])
    with pytest.raises(InputError, match="two different rows for cg on p"):
        read_run(tmp_path / "out")


@pytest.mark.parametrize("name", ["runs.csv", "spare-rows.csv", "histories.jsonl"])
@pytest.mark.parametrize("content", [b"my notes", b"PK\x03\x04\xff\xfe", b'{"key": 1,\n{}\n'])
def test_a_file_that_cannot_be_read_is_never_overwritten(tmp_path, config, name, content):
    out = tmp_path / "out"
    store(out, config, [row(0)])
    (out / name).write_bytes(content)
    before = snapshot(out)
    with pytest.raises(InputError, match=name):
        store(out, config, [])
    assert snapshot(out) == before


@pytest.mark.parametrize("name", ["runs.csv", "index.html", "tables", "run.json"])
def test_a_foreign_file_is_never_overwritten(tmp_path, config, name):
    out = tmp_path / "out"
    out.mkdir()
    (out / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        store(out, config, [row(0)])
    assert snapshot(out) == {name: b"mine"}


def test_the_statuses_of_rows_with_an_x_are_those_of_the_solvers():
    assert sorted([*ANSWERS, *STOPPED_SHORT]) == sorted(Status)


def test_a_folder_in_use_refuses_a_second_writer(tmp_path, config):
    with open_folder(tmp_path / "out"), pytest.raises(RunError, match="another run"):
        store(tmp_path / "out", config, [])


def test_messages_lose_this_machines_folders_but_keep_urls(tmp_path):
    spaced = tmp_path / "my files"
    message = f"{spaced}/a.mtx and '/x/y/b.py':\n see http://127.0.0.1/MM/HB/c, 1/2/3, HB/d"
    assert (
        storable(message, spaced) == "a.mtx and 'b.py': see http://127.0.0.1/MM/HB/c, 1/2/3, HB/d"
    )
