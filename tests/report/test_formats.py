"""One table in every format, with text that each format would like to obey."""

import csv
import io
import math
import shutil
import subprocess
from dataclasses import replace

import pytest

from tribench.experiments._report import cells
from tribench.experiments._report.formats import as_latex, as_text
from tribench.experiments._report.formats.as_terminal import terminal
from tribench.experiments._report.model import Cell, Line, Table

LABELS = [
    "=1+1", "<b>", "a_b & c", "$x", "../x", "[1]", "*", "50% #1 {~^}", r"\input{x}", "a|b--c",
    'H = AAᵀ, x ≥ 0, ‖r‖ ≤ ε·‖b‖, A⁺, F₁, θ', "Moré Šimek", "解法 🙂", "\x1b[2Jred",
]  # fmt: skip
TABLE = Table(
    name="t",
    title="A <title> & 100%",
    method="‖b − Ax‖/‖b‖ ± ½.",
    columns=("n = 5", "$n$"),
    lines=tuple(Line(x, (cells.scientific(1.23456e-4, "NC"), Cell(x)), "g_1") for x in LABELS),
    notes=("a_note",),
)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (cells.significant(0.00012345), "0.000123"),
        (cells.significant(12.345), "12.3"),
        (cells.significant(12345.6), "12,346"),
        (cells.significant(0.0), "0"),
        (cells.scientific(0.0), "0"),
        (cells.scientific(math.inf), "inf"),
        (cells.count(math.nan), "–"),
        (cells.share(0, 0), "0"),
        (cells.share(1468, 3629), "1,468 (40.5%)"),
        (cells.timing(2.0, 1.9, 2.3), "2.00 ±10%"),
        (cells.timing(2.0, math.nan, math.nan, "NC"), "2.00 NC"),
        (cells.timing(0.0, 0.0, 1.0), "0"),
    ],
)
def test_numbers(cell, text):
    assert str(cell) == text


def test_csv_has_unrounded_numbers_and_no_formulas():
    header, *records = csv.reader(io.StringIO(as_text.comma_separated(TABLE)))
    assert header == ["Solver", "Group", "n = 5", "n = 5 (remark)", "$n$"]
    assert records[0] == ["'=1+1", "g_1", "0.000123456", "NC", "'=1+1"]
    assert [record[0] for record in records[1:-1]] == LABELS[1:-1]


def test_markdown_keeps_its_columns_and_has_no_markup():
    text = as_text.markdown(TABLE)
    lines = [line for line in text.splitlines() if line.startswith("|")]
    assert {line.replace(r"\|", "").count("|") for line in lines} == {4}
    assert r"| \<b\> |" in text
    assert r"| a\_b \& c |" in text


def test_terminal_aligns_numbers_and_passes_no_escape_codes():
    lines = (Line("a", (cells.count(5, "NC"),)), Line("\x1b[2Jb", (cells.count(12345),)))
    text = terminal(replace(TABLE, columns=("n",), lines=lines))
    assert text.splitlines()[4:6] == ["a             5 NC", " [2Jb    12,345"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex")
def test_latex_compiles_and_prints_the_labels(tmp_path):
    tables = {
        "short": TABLE,
        "long": replace(TABLE, lines=tuple(replace(x, group="") for x in TABLE.lines) * 8),
        "prose": replace(TABLE, prose=True),
        "wide": replace(TABLE, columns=("[a long heading] " * 4, "* and another " * 4)),
    }
    for name, table in tables.items():
        (tmp_path / f"{name}.tex").write_text(as_latex.latex(table, name, "A study"), "ascii")
    (tmp_path / "all.tex").write_text(as_latex.document(tables))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0, log.stdout
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")
    if not shutil.which("pdftotext"):
        pytest.skip("the tables compile, but there is no pdftotext to read them back")
    printed = subprocess.check_output(["pdftotext", "all.pdf", "-"], cwd=tmp_path, text=True)
    for text in ["=1+1", "<b>", "$x", "[1]", r"\input{x}", "a|b--c", "≥", "[U+89E3]"]:
        assert text in printed
