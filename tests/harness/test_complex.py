"""Which solvers get a complex system as it is, and which its real form."""

import numpy as np
import pytest

from support.mirror import archive_bytes, mtx_bytes
from support.study import Study
from tribench.baselines import scipy_gmres

SOLVERS = """
import functools

def expects(A, b, kind, rtol=None):
    assert (A.dtype, b.dtype) == (kind, kind)
    return exact(A, b)

def open_ended(A, b, **options):
    assert options.get("complex") == options.get("own")
    return expects(A, b, options["kind"])

def declares(A, b, complex):
    assert complex is True
    return expects(A, b, "float64")

wrapped = functools.partial(declares)

def real_part(A, b):
    return exact(A, b).real
"""
CONFIG = """
problems:
  - {file: shifted.tar.gz, rhs: provided}
  - {file: real.tar.gz, rhs: provided, solvers: [superlu, asks, released]}
  - {file: shifted.tar.gz, transpose: true, solvers: [released, superlu]}
  - {generator: pd, n: 3, solvers: asks in vain}
solvers:
  - superlu
  - {use: scipy-gmres, restart: 20}
  - {use: gmres, restart: 20}
  - {use: scipy-gmres, label: real form, restart: 20, complex: false}
  - {use: "mine.py:expects", label: released, kind: float64}
  - {use: "mine.py:expects", label: asks, kind: complex128, complex: true}
  - {use: "mine.py:expects", label: asks in vain, kind: float64, complex: true}
  - {use: "mine.py:expects", label: scaled, kind: complex128, complex: true, equilibrate: true}
  - {use: "mine.py:expects", label: scaled real, kind: float64, equilibrate: true}
  - {use: "mine.py:open_ended", label: open, kind: complex128, complex: yes}
  - {use: "mine.py:open_ended", label: no flag, kind: float64, complex: split, own: split}
  - {use: "mine.py:declares", label: declares, complex: true}
  - {use: "mine.py:wrapped", label: wrapped, complex: true}
  - {use: "mine.py:real_part", label: real part, complex: true}
distance_from: superlu
limits: {products: 3000}
repeats: 1
history: false
"""
# The real form mirrors this spectrum in the real axis, so that it surrounds the origin.
DIAGONAL = np.linspace(-1, 5, 200) + 0.1j


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("complex"), CONFIG, SOLVERS)
    systems = {
        "shifted": (np.diag(DIAGONAL), np.ones(200)),
        "real": (np.array([[2.0, -1], [-1, 2]]), np.array([1 + 1j, 1j])),
    }
    for name, (A, b) in systems.items():
        files = {f"{name}/{name}.mtx": mtx_bytes(A), f"{name}/{name}_b.mtx": mtx_bytes(b[:, None])}
        (study.folder / f"{name}.tar.gz").write_bytes(archive_bytes(files))
    return study.run().set_index(["problem", "solver"])


def test_each_solver_gets_the_form_that_it_asks_for_and_their_answers_compare(rows):
    shifted = rows.loc["shifted.tar.gz"].drop(["real form", "real part", "asks in vain"])
    assert shifted.status.to_dict() == dict.fromkeys(shifted.index, "solved")
    assert list(shifted.x_norm) == pytest.approx([np.linalg.norm(1 / DIAGONAL)] * len(shifted))
    assert (shifted.distance < 1e-8).all()
    assert (shifted["rows"] == 200).all()


def test_gmres_costs_what_it_does_when_called_directly(rows):
    shifted = rows.loc["shifted.tar.gz"]
    direct = scipy_gmres(np.diag(DIAGONAL), np.ones(200), restart=20)
    assert shifted.products["scipy-gmres"] == direct.products < 700
    assert shifted.products["gmres"] < 700
    assert shifted.residual["real form"] > 0.1


def test_the_error_is_measured_in_either_form(rows):
    assert list(rows.error["shifted.tar.gz (transposed)"]) == pytest.approx([0, 0], abs=1e-12)


def test_a_real_x_is_judged_on_the_complex_system(rows):
    row, x = rows.loc["shifted.tar.gz", "real part"], 1 / DIAGONAL
    assert row.status == "stagnated"
    assert row.distance == pytest.approx(np.linalg.norm(x.imag) / np.linalg.norm(x))


def test_a_complex_b_alone_makes_a_system_complex_and_a_real_system_stays_real(rows):
    real = rows.loc["real.tar.gz"]
    assert list(real.status) == ["solved"] * 3
    assert list(real.x_norm) == pytest.approx([np.linalg.norm([2 / 3 + 1j, 1 / 3 + 1j])] * 3)
    assert rows.status["pd-3", "asks in vain"] == "solved"
