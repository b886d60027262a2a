"""The scripts behind `make`, without installing anything."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def script(name):
    """The script's live globals, which `run_path` only copies."""
    names = runpy.run_path(str(ROOT / "scripts" / name))
    return (names.get("prepare") or names["install"]).__globals__


@pytest.fixture
def prepare(tmp_path, monkeypatch):
    """Runs prepare_venv.py among imagined Pythons, and returns whether it makes the venv."""
    names, made = script("prepare_venv.py"), []
    monkeypatch.setattr(subprocess, "call", lambda command: made.append(command) or 0)

    def prepare(ours, present=None, on=("linux", "x86_64"), pinned=True, chosen=False):
        minors = {sys.executable: ours, "python3.12": 12, str(tmp_path / "bin/python"): present}
        pythons = {name: names["Python"](v, *on, True, True) for name, v in minors.items() if v}
        names["probe"] = pythons.get
        try:
            names["prepare"](tmp_path, pinned, chosen)
        except SystemExit as stop:
            if stop.code:
                assert not made
                raise
        return bool(made)

    return prepare


def venv_with(folder, *packages):
    (folder / "pyvenv.cfg").touch()
    for package in packages:
        (folder / f"lib/python3/site-packages/{package}-1.0.dist-info").mkdir(parents=True)


@pytest.mark.parametrize(
    ("minor", "on", "newest"),
    [(10, ("linux", "x86_64"), 14), (15, ("darwin", "arm64"), 14), (14, ("darwin", "x86_64"), 13)],
)
def test_a_python_without_wheels_is_told_which_to_use(prepare, minor, on, newest):
    with pytest.raises(SystemExit, match=rf"3.11 to 3.{newest} .*3.{minor}.\n.*PYTHON=python3.12"):
        prepare(minor, on=on)


def test_without_pins_a_newer_python_may_try(prepare):
    assert prepare(15, pinned=False)


def test_a_retry_replaces_the_venv_of_a_failed_install(prepare, tmp_path):
    venv_with(tmp_path, "pip")
    assert prepare(12, present=15, chosen=True)


def test_a_venv_in_use_is_never_replaced(prepare, tmp_path):
    venv_with(tmp_path, "pip", "petsc")
    assert not prepare(15, present=11)
    with pytest.raises(SystemExit, match=r"made with Python 3.11. Delete it"):
        prepare(12, present=11, chosen=True)


def test_a_folder_that_is_no_venv_is_never_cleared(prepare, tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(SystemExit, match="no working Python"):
        prepare(12)


def test_the_probe_knows_a_real_python_from_a_missing_one(tmp_path):
    probe = script("prepare_venv.py")["probe"]
    assert probe(sys.executable).minor == sys.version_info.minor
    assert probe(str(tmp_path / "python")) is None


def test_a_conda_python_builds_spqr_with_its_own_suitesparse(tmp_path, monkeypatch):
    names, headers = script("install_spqr.py"), tmp_path / "include/suitesparse"
    for folder in (headers, tmp_path / "conda-meta", tmp_path / "other"):
        folder.mkdir(parents=True)
        (folder / "SuiteSparseQR_C.h").touch()
    monkeypatch.setenv("CPATH", str(tmp_path / "other"))
    assert names["find_headers"]() != headers
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    environment = names["build_environment"](names["find_headers"]())
    assert environment["CONDA_PREFIX"] == str(tmp_path)
    assert environment["CPATH"].startswith(f"{headers}:")
    assert environment["LIBRARY_PATH"].startswith(str(tmp_path / "lib"))


def test_an_spqr_that_builds_but_aborts_is_removed(tmp_path, monkeypatch):
    names, commands = script("install_spqr.py"), []
    names["find_headers"] = lambda: tmp_path
    names["failure_of"] = lambda run, *_: commands.append(run) or ("abort" if "-c" in run else None)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert "spqr.log" in names["install"]([])
    assert (tmp_path / "spqr.log").read_text() == "abort"
    assert "uninstall" in commands[-1]


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs cc on Linux")
@pytest.mark.parametrize(("function", "lacks"), [("dgemm_", True), ("openblas_get_config", False)])
def test_an_spqr_on_the_reference_blas_is_noticed(tmp_path, function, lacks):
    blas, extension = tmp_path / "libblas.so", tmp_path / "sparseqr/_sparseqr.so"
    extension.parent.mkdir()
    for source, output in (
        (f"void {function}(void) {{}}", [blas]),
        (f"void {function}(void); void qr(void) {{ {function}(); }}", [extension, blas]),
    ):
        build = ["cc", "-shared", "-fPIC", "-xc", "-", "-xnone", "-o", *output]
        subprocess.run(build, input=source, text=True, check=True)
    assert script("install_spqr.py")["lacks_tuned_blas"](tmp_path) == lacks


@pytest.mark.parametrize(
    ("flags", "takes_all"), [([], False), (["ALL=0"], False), (["ALL=1"], True)]
)
def test_make_paper_takes_all_only_when_told(flags, takes_all, monkeypatch):
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    monkeypatch.delenv("ALL", raising=False)
    plan = subprocess.check_output(["make", "--dry-run", "paper", *flags], cwd=ROOT, text=True)
    assert ("--all" in plan.split()) == takes_all
