"""Windows and macOS, as far as Linux can stand in for them."""

import subprocess
import sys

from support.stored_runs import load_report, row, store
from support.study import Study
from tribench.experiments._run import runner

# Other libraries have their own ways on Windows, and so are loaded while the names are there.
WINDOWS = """
import os, signal, sys
import filelock, numba, psutil, subprocess, tqdm
from click.testing import CliRunner

for name in ("SIGKILL", "SIGHUP", "SIGTTOU", "setitimer", "ITIMER_REAL"):
    delattr(signal, name)
for name in ("fork", "killpg", "getpgid", "setsid"):
    delattr(os, name)
sys.modules["resource"] = None
from tribench.experiments._cli import main

for command in ("compare old old", "status old", "run study.yaml", "paper --quick"):
    done = CliRunner().invoke(main, command.split())
    print(done.exit_code, "use WSL" in done.stderr)
import tribench.experiments._cli.user_solver
"""


def test_on_windows_folders_can_be_read_and_a_run_says_to_use_wsl(tmp_path):
    Study(tmp_path, "problems: [{generator: pd, n: 3}]\nsolvers: [cta]")
    store(tmp_path / "old", [row("p", "s")])
    said = subprocess.check_output([sys.executable, "-c", WINDOWS], cwd=tmp_path, text=True)
    assert said.splitlines() == ["0 False"] * 2 + ["1 True"] * 2
    assert not (tmp_path / "results").exists()


def test_apples_blas_gets_the_threads_that_all_solvers_have_and_else_a_note(tmp_path, monkeypatch):
    config = """
    problems: [{generator: pd, n: 3}]
    solvers: ["mine.py:tells", {use: "mine.py:tells", label: more, threads: 8}]
    threads: 4
    """
    tells = "def tells(A, b):\n    raise ValueError(os.environ['VECLIB_MAXIMUM_THREADS'])"
    monkeypatch.setattr(runner, "sys", type("macOS", (), {"platform": "darwin"}))
    study = Study(tmp_path, config, tells)
    assert study.run().message[0].endswith("ValueError: 4")
    assert "it has 4 for all" in load_report(study.out).summary[0]
