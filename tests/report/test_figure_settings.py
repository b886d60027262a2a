"""`report.figures`, in a config and applied to stored rows."""

import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
import pytest
from matplotlib.colors import to_hex
from PIL import Image

from support.command import tribench
from support.stored_runs import figures, row, store
from tribench.experiments._config.load import load_experiment

CONFIG = "problems: [{generator: pd, n: 5}]\nsolvers: [cta, gmres]\nreport:\n  figures:\n    "
JOURNAL = """\
font.family: serif  # as the text
font.serif: STIXGeneral
font.size: 10
lines.linewidth: 2.5
axes.prop_cycle: cycler(color=["#112233", "445566"])
savefig.bbox: tight
pdf.fonttype: 3
backend: TkAgg
"""


@pytest.fixture
def run(tmp_path):
    seconds = {"cta": 1.0, "gmres": 2.0, "R": 8.0}
    rows = [row(p, s, seconds=t, products=None) for p in "ab" for s, t in seconds.items()]
    return store(tmp_path / "run", rows)


def config(folder, figure_settings):
    (folder / "study.yaml").write_text(CONFIG + figure_settings)
    return folder / "study.yaml"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def report(folder, *settings):
    return tribench("report", folder, *(f"--set=report.figures.{one}" for one in settings))


def test_a_style_is_stored_with_the_run_and_takes_effect(tmp_path):
    (tmp_path / "journal.mplstyle").write_text(JOURNAL)
    settings = "{formats: [pdf, svg], width: 3.3, style: journal.mplstyle, colors: {gmres: navy}}"
    loaded = load_experiment(config(tmp_path, settings)).config
    rows = [row(p, s, products=None) for p in "ab" for s in ("cta", "gmres")]
    store(tmp_path / "first", rows, report=loaded.report)
    (tmp_path / "journal.mplstyle").unlink()
    moved = (tmp_path / "first").rename(tmp_path / "moved")

    assert report(moved).exit_code == 0
    assert sorted(path.suffix for path in moved.glob("figures/*")) == [".csv", ".pdf", ".svg"]
    pdf = (moved / "figures/profile-time.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 237.6 " in pdf
    assert set(re.findall(rb"/BaseFont /\w+\+(\w+)", pdf)) == {b"STIXGeneral"}
    assert b"/Type3" not in pdf
    svg = (moved / "figures/profile-time.svg").read_text("utf-8")
    assert 'width="237.6pt"' in svg
    assert "stroke: #112233; stroke-width: 2.5" in svg
    page = (moved / "index.html").read_text("utf-8")
    assert "data:image/png;base64,iVBOR" in page
    assert re.findall(r'href="figures/profile-time\.(\w+)', page) == ["pdf", "svg", "csv"]

    canvas = figures(moved)["profile-time"].draw()
    assert canvas.axes[0].xaxis.label.get_fontsize() == 10
    assert canvas.legends[0].get_texts()[0].get_fontsize() == pytest.approx(8.33)
    assert [to_hex(line.get_color()) for line in canvas.legends[0].get_lines()] == [
        "#112233",
        "#000080",
    ]


@pytest.mark.parametrize("name", ["classic", "ggplot", "bmh", "seaborn-v0_8", "petroff10"])
def test_a_style_is_read_as_matplotlib_reads_it(tmp_path, name):
    path = Path(matplotlib.get_data_path(), "stylelib", f"{name}.mplstyle")
    if not path.exists():
        pytest.skip(f"this Matplotlib has no {name}")
    ours = load_experiment(config(tmp_path, f"style: {name}")).config.report.figures.style
    theirs = matplotlib.rc_params_from_file(path, use_default_template=False)
    assert dict(matplotlib.RcParams(ours)) == dict(theirs)


def test_settings_apply_to_stored_rows_and_are_not_stored(run):
    manifest = (run / "run.json").read_bytes()
    settings = ("formats=[png, svg]", "width=3.3", "height=2.5", "names.R=Ours")
    assert report(run, *settings).exit_code == 0
    assert Image.open(run / "figures/profile-time.png").size == (726, 550)
    assert "<!-- Ours -->" in (run / "figures/profile-time.svg").read_text("utf-8")
    assert (run / "run.json").read_bytes() == manifest
    first = contents(run)
    report(run, *settings)
    assert contents(run) == first


def test_a_style_gives_the_size_unless_the_settings_do(run):
    style = "report.figures.style={figure.figsize: [3, 2]}"
    assert list(figures(run, style)["profile-time"].draw().get_size_inches()) == [3, 2]
    assert figures(run, style, "report.figures.width=5")["profile-time"].draw().get_figwidth() == 5


def test_a_profile_is_among_the_solvers_shown(run):
    numbers = figures(run, "report.figures.solvers=[R, gmres]")["profile-time"].numbers
    first_win = numbers[numbers.iloc[:, -1] == 1].groupby("solver")["time / best time"].min()
    assert first_win.to_dict() == {"gmres": 1, "R": 4}
    alone = figures(run, "report.figures.solvers=R")["profile-time"].numbers
    assert alone.iloc[0].tolist() == ["R", 1, 1]


def test_a_setting_wins_over_the_config_however_colour_is_spelt(tmp_path):
    path = config(tmp_path, "colors: {cta: red, gmres: 0.5}")
    loaded = load_experiment(path, ["report.figures.colours.cta=blue"]).config
    assert loaded.report.figures.colours == {"cta": "blue", "gmres": "0.5"}


MISTAKES = {
    "solvers: [gmrse]": "no solver has the label 'gmrse'; did you mean 'gmres'?",
    "solvers: []": "must not be empty",
    "names: {CTA: x}": "did you mean 'cta'?",
    "names: {cta: gmres}": "'gmres' and 'cta' would both be 'gmres'",
    "colours: {cta: bleu}": "'bleu' is not a colour; did you mean 'blue'?",
    "formats: [eps]": "must be 'png', 'pdf' or 'svg'",
    "width: 84": "is in inches, and must be from 1.5 to 24",
    "height: .inf": "from 1.5 to 24",
    "style: gplot": "did you mean 'ggplot'?",
    "style: gone.mplstyle": "there is no file",
    "style: [ggplot, bmh]": "not a list",
    "style: {font.sise: 9}": "did you mean 'font.size'?",
    "style: {font.size: big}": "font.size 'big'",
    "style: {font.size: 900}": "font.size is in points, and must be from 1 to 72",
    "style: {figure.figsize: '85, 60'}": "figure.figsize is in inches",
    "widht: 3": "did you mean 'width'?",
}


@pytest.mark.parametrize(("mistake", "cause"), MISTAKES.items())
def test_a_mistake_is_named_before_a_run_and_costs_no_report(tmp_path, run, mistake, cause):
    done = tribench("run", config(tmp_path, mistake), "--out", tmp_path / "out")
    assert (done.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert "study.yaml, line 5" in done.stderr
    assert cause in done.stderr

    (run / "index.html").write_text("the last report")
    before = contents(run)
    done = report(run, mistake.replace(": ", "=", 1))
    assert (done.exit_code, contents(run)) == (2, before)
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("font.size 9", "KEY: VALUE"),
        ("axes.edgecolor: #333333", "# begins a comment"),
        ("axes.prop_cycle: cycler(color=['#112233'])", "# begins a comment"),
    ],
)
def test_a_mistake_in_a_style_file_is_named_with_its_line(tmp_path, line, cause):
    (tmp_path / "my.mplstyle").write_text(f"# ours\n{line}\n")
    with pytest.raises(ValueError, match=f"my.mplstyle, line 2: .*{cause}"):
        load_experiment(config(tmp_path, "style: my.mplstyle"))


def test_a_colour_that_yaml_takes_for_a_comment_is_explained(tmp_path):
    with pytest.raises(ValueError, match=r"line 6: colours: 'cta' has no colour.*in quotes"):
        load_experiment(config(tmp_path, "colours:\n      cta: #112233"))


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [("rtol=1e-3", "`tribench run`"), ("width=3", "did you mean 'report.figures.width'?")],
)
def test_a_report_takes_only_its_own_settings(run, setting, remedy):
    done = tribench("report", run, "--set", setting)
    assert done.exit_code == 2
    assert remedy in done.stderr


def test_text_that_leaves_no_room_for_the_plot_is_refused(run):
    done = report(run, "height=1.5", "style={font.size: 40}")
    assert (done.exit_code, (run / "figures").exists()) == (2, False)
    assert "no room for the plot in 3.5 by 1.5 inches" in done.stderr


def test_the_papers_folder_refuses_settings_for_one_run_before_it_writes(tmp_path):
    (tmp_path / "paper.json").write_text('{"format": 1}')
    for setting, cause in [("solvers=cta", "takes only"), ("width=0", "in inches")]:
        done = report(tmp_path, setting)
        assert (done.exit_code, len(contents(tmp_path))) == (2, 1)
        assert cause in done.stderr


def test_a_missing_font_is_told_once(run, caplog):
    done = report(run, "style={font.family: serif, font.serif: Nonesuch}", "formats=png")
    assert done.stdout.count("no font is installed of: Nonesuch") == 1
    assert not caplog.records


def test_a_style_that_needs_latex_is_refused_without_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    style = f"style: {{text.usetex: true, text.latex.preamble: '% {tmp_path.name} never cached'}}"
    with pytest.raises(ValueError, match=r"text\.usetex.*latex could not be found"):
        load_experiment(config(tmp_path, style))


def has_matplotlibs_latex():
    if not all(map(shutil.which, ("latex", "kpsewhich", "pdftotext"))):
        return False
    needed = ("type1cm.sty", "type1ec.sty", "underscore.sty", "sfss0800.pfb")
    return not subprocess.run(["kpsewhich", *needed], capture_output=True).returncode


@pytest.mark.parametrize("usetex", [False, True])
def test_labels_stay_text(tmp_path, usetex):
    if not shutil.which("pdftotext") or (usetex and not has_matplotlibs_latex()):
        pytest.skip("needs pdftotext, and for text.usetex LaTeX with cm-super")
    labels = ["$x$ & 5%", r"\input{a}#", "_b"]
    store(tmp_path, [row(p, s, products=None) for p in "ab" for s in labels])
    assert report(tmp_path, f"style={{text.usetex: {usetex}}}").exit_code == 0
    printed = subprocess.check_output(["pdftotext", "figures/profile-time.pdf", "-"], cwd=tmp_path)
    # LaTeX draws an underscore as a rule.
    assert all(label.lstrip("_" * usetex) in printed.decode() for label in labels)
