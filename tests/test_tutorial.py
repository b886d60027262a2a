"""The tutorial, followed to the letter: its files, its commands, its Python and its paper."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.manual import ROOT, examples

BLOCKS = list(examples(ROOT / "docs/tutorial.md", ("python", "yaml", "ini", "latex", "sh")))
CELLS = [body for language, name, body in BLOCKS if language == "python" and not name]
COMMANDS = [body for language, _, body in BLOCKS if language == "sh"]

# In a process of its own, since a kernel's client leaves sockets and an event loop behind.
NOTEBOOK = """
import sys
from jupyter_client.manager import run_kernel

def show(message):
    content = message["content"]
    print(content.get("text", ""), *content.get("data", ()), *content.get("traceback", ()))

with run_kernel() as kernel:
    for cell in sys.argv[1:]:
        reply = kernel.execute_interactive(cell, output_hook=show, timeout=300)
        assert reply["content"]["status"] == "ok"
"""


def execute(folder, *command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    own = {"PATH": path, "IPYTHONDIR": str(folder / ".ipython"), "JUPYTER_DATA_DIR": str(folder)}
    done = subprocess.run(command, cwd=folder, env=os.environ | own, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_from_a_solver_and_a_csv_to_a_paper_and_a_notebook(tmp_path):
    for _, name, body in BLOCKS:
        if name:
            (tmp_path / name).write_text(body, encoding="utf-8")
    *commands, typeset = COMMANDS
    printed = execute(tmp_path, "sh", "-ec", "".join(commands))
    assert re.search(r"plate-6400 +3 of 3 failed", printed)

    (tmp_path / "script.py").write_text("\n".join(CELLS), encoding="utf-8")
    assert re.search("dense +solved", execute(tmp_path, sys.executable, "script.py"))

    shutil.rmtree(tmp_path / "results/trial")
    shown = execute(tmp_path, sys.executable, "-c", NOTEBOOK, *CELLS)
    assert re.search("dense +solved", shown)
    assert "image/png" in shown

    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("all but the paper works; there is no pdflatex or pdftotext")
    execute(tmp_path, "sh", "-ec", typeset)
    assert not re.findall("Overfull|undefined", (tmp_path / "paper.log").read_text("latin-1"))
    text = " ".join(execute(tmp_path, "pdftotext", "paper.pdf", "-").split())
    for words in ("Table 1: Runtime in seconds", "Gauss-Seidel", "The plate under its load"):
        assert words in text
