"""A figure as a Matplotlib object that its user may keep."""

import io
import pickle
import subprocess
import sys

import matplotlib
import pytest
from PIL import Image

from support.stored_runs import figures, row, store


@pytest.fixture
def folder(tmp_path):
    return store(tmp_path, [row(problem, solver) for problem in "ab" for solver in "PQ"])


def test_loading_a_report_draws_nothing(folder, monkeypatch):
    monkeypatch.delattr("matplotlib.figure.FigureBase.add_subplot")
    figure = figures(folder)["profile-time"]
    with pytest.raises(AttributeError, match="add_subplot"):
        figure.draw()


def test_each_drawing_is_fresh(folder):
    figure = figures(folder)["profile-time"]
    figure.draw().axes[0].set_xlabel("mine")
    assert figure.draw().axes[0].get_xlabel() != "mine"


def test_a_figure_keeps_its_style_and_leaves_the_users_alone(folder):
    style = "report.figures.style={font.family: serif, font.serif: STIXGeneral}"
    with matplotlib.rc_context({"savefig.bbox": "tight", "font.serif": "DejaVu Serif"}):
        before = dict(dict.items(matplotlib.rcParams))
        drawn = figures(folder, style, "report.figures.width=3")["profile-time"].draw()
        pickle.loads(pickle.dumps(drawn)).savefig(file := io.BytesIO(), format="pdf")
        assert dict(dict.items(matplotlib.rcParams)) == before
    pdf = file.getvalue()
    assert b"STIXGeneral" in pdf
    assert b"DejaVuSerif" not in pdf
    assert b"/Type3" not in pdf
    assert b"/MediaBox [ 0 0 216 " in pdf
    assert Image.open(io.BytesIO(drawn._repr_png_())).width == 450


def test_drawing_needs_no_pyplot(folder):
    code = (
        "import sys; from tribench.experiments import load; results = load('.'); "
        "results.figure(results.figure_names[0])._repr_png_(); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
