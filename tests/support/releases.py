"""Records what a release promises, in tests/releases/NAME. Run it with that release installed:

    cd tests && /path/to/its/python -m support.releases NAME

interface.txt lists the public interface, run/ is a run of study/, and cache/ is the cache of
matrices that the run filled. The matrices are made here.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse

from .interface import promises
from .mirror import Mirror, mtx_bytes, serve

RELEASES = Path(__file__).parents[1] / "releases"
SPD = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]])
WIDE = np.array([[1.0, 1, 0], [0, 1, 2]])

# A cache is keyed on its source's address, so that must be the same on every machine. No server
# has this name: a proxy on loopback answers for it.
_HOST = "mirror.invalid"

_CONFIG = """\
name: released
problems:
  - {generator: dorr, n: 12, theta: 0.1}
  - {file: complex.mtx}
  - {suitesparse: {names: [Toy/spd, Toy/absent]}}
  - {suitesparse: {names: Toy/wide}, rhs: provided}
  - {matrixmarket: {}}
solvers:
  - {use: gmres, label: "=GMRES(2)", restart: 2}
  - {use: "mine.py:dense", label: dense, complex: true}
  - {use: "mine.py:broken", label: broken}
match: "=GMRES(2)"
distance_from: dense
rtol: 1e-8
limits: {products: 200}
repeats: 2
"""
_SOLVERS = """\
import numpy as np


def dense(A, b, complex: bool):
    assert complex
    assert A.dtype == b.dtype == np.float64
    return np.linalg.lstsq(A.toarray(), b)[0]


def broken(A, b):
    raise ValueError("no")
"""


@contextmanager
def collections_at(folder, cache):
    """Serve what is in `folder`. Yields the server, and the variables that lead to it."""
    with serve(folder) as proxy:
        yield (
            proxy,
            {
                "TRIBENCH_SUITESPARSE_URL": f"http://{_HOST}",
                "TRIBENCH_MATRIXMARKET_URL": f"http://{_HOST}",
                "TRIBENCH_CACHE": str(cache),
                "http_proxy": proxy.url,
                "no_proxy": "",
            },
        )


def record(release):
    study = release / "study"
    study.mkdir(parents=True)
    (release / "interface.txt").write_text("\n".join([*dict.fromkeys(promises()), ""]), "utf-8")
    (study / "study.yaml").write_text(_CONFIG)
    (study / "mine.py").write_text(_SOLVERS)
    (study / "complex.mtx").write_bytes(mtx_bytes(sparse.coo_array(SPD + 1j * np.eye(3))))
    with tempfile.TemporaryDirectory() as scratch:
        mirror = Mirror(Path(scratch, "http:", _HOST))  # a proxy is asked for the whole URL
        mirror.add("Toy/spd", SPD, positive_definite=True)
        mirror.add("Toy/wide", WIDE, b=[2, 3])
        mirror.add("Toy/absent", SPD, present=False)
        mirror.add_nist("Toys/set/upper", np.triu(SPD))
        with collections_at(scratch, release / "cache") as (_, variables):
            command = ["run", study / "study.yaml", "--out", release / "run"]
            subprocess.run(
                [sys.executable, "-m", "tribench.experiments", *command],
                env=os.environ | variables,
                check=True,
            )
    # Of the report, only the numbers are kept.
    shutil.rmtree(release / "run" / "figures")
    for pattern in ("**/*.lock", "run/index.html", "run/tables/*.md", "run/tables/*.tex"):
        for path in list(release.glob(pattern)):
            path.unlink()


if __name__ == "__main__":
    record(RELEASES / sys.argv[1])
