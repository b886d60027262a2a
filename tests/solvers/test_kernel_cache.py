"""Compiled code is kept on disk, is never the wrong code, and can be done without."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tribench.solvers
from tribench.solvers._kernels.cache import source_digest

KERNEL = """
from tribench.solvers._kernels.jit import kernel

@kernel
def scaled(value):
    return {factor} * value
"""
FULL_DISK = """
import builtins, errno, io

def refusing(file, mode="r", *arguments, _open=open, **options):
    if "w" in mode and ".nbi" not in str(file):  # the small index of Numba's own cache still fits
        raise OSError(errno.ENOSPC, "No space left on device")
    return _open(file, mode, *arguments, **options)

builtins.open = io.open = refusing
"""
REPORT = "print(*(scaled(v) for v in {values}), sum(scaled.stats.cache_hits.values()))"


@pytest.fixture
def run(tmp_path):
    def run(script, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, env=environment, cwd=tmp_path, text=True).split()

    return run


def call(*values, before=""):
    return f"from mine import scaled\n{before}\n{REPORT.format(values=list(values))}"


def test_a_failed_write_after_an_edit_leaves_no_way_to_the_old_code(run, tmp_path):
    (tmp_path / "mine.py").write_text(KERNEL.format(factor=2))
    assert run(call(1, 1.5)) == ["2", "3.0", "0"]
    assert run(call(1, 1.5)) == ["2", "3.0", "2"]
    (tmp_path / "mine.py").write_text(KERNEL.format(factor=4))
    assert run(call(1.5, before=FULL_DISK)) == ["6.0", "0"]
    assert run(call(1.5, 1)) == ["6.0", "4", "0"]


def test_an_entry_under_another_s_name_or_with_a_flipped_bit_is_compiled_again(run, tmp_path):
    (tmp_path / "mine.py").write_text(KERNEL.format(factor=2))
    run(call(1, 1.5))
    first, second = (tmp_path / "cache").rglob("scaled*.nbc")
    content = bytearray(first.read_bytes())
    second.write_bytes(content)
    content[len(content) // 2] ^= 1
    first.write_bytes(content)
    assert run(call(1, 1.5)) == ["2", "3.0", "0"]


def test_kernels_run_without_a_writable_folder(run, tmp_path):
    (tmp_path / "mine.py").write_text(KERNEL.format(factor=2))
    (tmp_path / "cache").write_text("a file, where a folder is needed")
    assert run(call(1)) == ["2", "0"]


def test_the_cache_folder_follows_every_source(tmp_path):
    (tmp_path / "caller.py").write_text("a = 1")
    (tmp_path / "callee.py").write_text("b = 1")
    before = source_digest(tmp_path)
    (tmp_path / "callee.py").write_text("b = 2")
    assert source_digest(tmp_path) != before


def test_loops_import_only_sources_that_the_cache_watches():
    paths = (Path(tribench.solvers.__file__).parent / "_recurrences").glob("*.py")
    sources = [path.read_text(encoding="utf-8") for path in paths]
    imports = [
        node
        for source in sources
        if "@kernel" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ImportFrom) and node.level
    ]
    assert imports
    assert all(node.level == 2 and node.module.startswith("_kernels") for node in imports)


WITHOUT_COMPILING = """
import warnings
import numpy as np
from scipy import sparse
from tribench.baselines import gmres, superlu
from tribench.solvers import cta, feasible, hybrid, solve, ta

warnings.simplefilter("error")
banded = sparse.diags_array([-1.0, 6, -2], offsets=[-1, 0, 1], shape=(20, 20), format="csr")
shuffled = banded[np.arange(20) * 7 % 20]
x = np.linspace(1, 2, 20)
for A in banded, shuffled, shuffled.toarray():
    for method in cta, ta, hybrid, solve, feasible, superlu, lambda A, b: gmres(A, b, restart=20):
        print(np.allclose(method(A, A @ x).x, x))
print(np.allclose(solve(banded + banded.T, (banded + banded.T) @ x).x, x))
print(np.allclose(gmres(banded, 1j * banded @ x).x, 1j * x))
"""


def test_every_method_runs_with_compiling_turned_off(run):
    assert run(WITHOUT_COMPILING, NUMBA_DISABLE_JIT="1") == ["True"] * 23
