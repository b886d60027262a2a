"""A config in a temporary folder, with small solvers of a user's own that log their calls."""

import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil

from tribench.experiments._config.load import load_experiment
from tribench.experiments._run.dry_run import describe_plan
from tribench.experiments._run.runner import run_experiment
from tribench.experiments._run.scope import Scope
from tribench.experiments._store.reading import read_run

PRELUDE = """\
import os, sys, time
from pathlib import Path
import numpy as np
from scipy import sparse

HERE = Path(__file__).parent

def log(name, A):
    with (HERE / "calls.log").open("a") as file:
        file.write(f"{name} {A.shape[1]} {os.getpid()}\\n")

def exact(A, b):
    return np.linalg.lstsq(A.toarray() if sparse.issparse(A) else A, b)[0]

def takes(seconds):
    '''By the worker's stopwatch this call takes so long, undisturbed, whatever the machine does.'''
    from tribench.experiments._run.worker.stopwatch import Reading, Stopwatch

    def once(_, read=Stopwatch.read):
        Stopwatch.read = read
        return Reading(seconds, seconds, 0.0)

    Stopwatch.read = once

def good(A, b):
    log("good", A)
    return exact(A, b)

def gated(A, b):
    '''Waits for as long as there is a file named after its size.'''
    log("gated", A)
    while (HERE / f"hold-{A.shape[1]}").exists():
        time.sleep(0.02)
    return exact(A, b)
"""


class Study:
    def __init__(self, folder, config="", solvers=""):
        self.folder = Path(folder)
        self.path, self.out = self.folder / "study.yaml", self.folder / "out"
        self.write("mine.py", PRELUDE + "\n" + textwrap.dedent(solvers))
        self.write("study.yaml", config)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def load(self, *settings):
        return load_experiment(self.path, settings)

    def run(self, *settings, jobs=1, scheduler=None, **scope):
        """Run in this process, without a report, and return the rows."""
        (self.folder / "calls.log").unlink(missing_ok=True)
        run_experiment(
            self.load(*settings), self.out, Scope(**scope), jobs=jobs, scheduler=scheduler
        )
        return self.rows()

    def dry_run(self, *settings, jobs=1, **scope):
        return "\n".join(describe_plan(self.load(*settings), self.out, Scope(**scope), jobs))

    def start(self, *arguments):
        """Start `tribench run` as a shell would, in a process group of its own."""
        command = [sys.executable, "-m", "tribench.experiments", "run", str(self.path)]
        return subprocess.Popen(
            [*command, "--out", str(self.out), *arguments],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
        )

    def rows(self):
        return read_run(self.out).rows

    def calls(self):
        """(solver, columns, process id) for each call since the last `run`."""
        path = self.folder / "calls.log"
        lines = path.read_text().splitlines() if path.exists() else []
        return [(name, int(n), int(pid)) for name, n, pid in map(str.split, lines)]

    def called(self):
        return {(name, n) for name, n, _ in self.calls()}

    def wait_for_call(self, name, n):
        """The id of the process in which a solver is working on the matrix of order n."""
        wait_until(lambda: (name, n) in self.called())
        return next(pid for *call, pid in self.calls() if call == [name, n])


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
