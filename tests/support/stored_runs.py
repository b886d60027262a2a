"""Run folders written from made-up rows, for testing what is made from rows alone."""

import csv
from dataclasses import replace

from tribench.experiments import load
from tribench.experiments._config.model import Config
from tribench.experiments._report.report import report_of
from tribench.experiments._store.histories import history_line
from tribench.experiments._store.reading import read_run
from tribench.experiments._store.row import Row
from tribench.experiments._store.writing import open_folder


def row(problem, solver, status="solved", **columns):
    usual = {"rows": 5, "cols": 5, "nnz": 9, "rhs": "row-sum", "rtol": 1e-10, "budget": 1000}
    if status not in ("error", "killed", "unavailable", "not_applicable"):
        residual = 1e-12 if status == "solved" else 0.5
        usual |= {"residual": residual, "iterations": 10, "products": 60, "seconds": 1.0}
    return Row(problem=problem, solver=solver, status=status, **usual | columns)


def store(folder, rows, *, solvers=None, histories=None, planned=None, machines=("one",), **config):
    """Write a run folder. `solvers` maps a label to its entry; `histories` a row's index.

    A row's origin counts the `machines` from 1.
    """
    solvers = solvers or {r.solver: {"use": r.method or f"mine.py:{r.solver}"} for r in rows}
    entries = [{"label": label, **entry} for label, entry in solvers.items()]
    config = Config(name="study", problems=[], solvers=entries, **config)
    rows = [replace(r, case=i, key=f"key{i}", origin=r.origin or 1) for i, r in enumerate(rows)]
    lines = [history_line(f"key{i}", *history) for i, history in (histories or {}).items()]
    with open_folder(folder) as run:
        for machine in machines:
            run.origins.begin_run({"seed": 0, "packages": {"numpy": "2.0"}, "cpu": machine})
        run.begin(config, planned or len(rows))
        run.add(rows, lines)
    return folder


def load_report(folder, settings=()):
    return report_of(read_run(folder), settings)


def write_report(folder):
    """Write a run's report, and return the text that the command would print."""
    results = load(folder)
    results.write_report()
    return str(results)


def read_table(folder, name):
    """A CSV table as {line's label: {heading: text}}."""
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return {next(iter(line.values())): line for line in csv.DictReader(file)}


def tables(folder):
    """The tables of a run's report, by name, without writing them."""
    return {t.name: t for section in load_report(folder).sections for t in section.tables}


def figures(folder, *settings):
    """The figures of a run's report, by name, without drawing them."""
    sections = load_report(folder, settings).sections
    return {figure.name: figure for section in sections for figure in section.figures}


def shown(table, group=None):
    """The text of each line's cells by its label, perhaps only for one group."""
    lines = [line for line in table.lines if group is None or line.group.startswith(group)]
    return {line.label: [str(cell) for cell in line.cells] for line in lines}
