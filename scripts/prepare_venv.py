"""Make the environment that `make` installs into, or say at once why this Python will not do.

This runs before anything is installed, so it keeps to the standard library of Python 3.6.
"""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# The minor versions of Python 3 for which the pins have wheels. scripts/pin.py checks them.
VERSIONS = range(11, 15)
INTEL_MAC_VERSIONS = range(11, 14)  # Numba's last wheels for it
_COME_WITH_A_VENV = ("pip", "setuptools")
_PROBE = """
import importlib.util, json, platform, sys, sysconfig
is_usual = platform.python_implementation() == "CPython"
is_usual = is_usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
has_pip = bool(importlib.util.find_spec("pip"))
print(json.dumps([sys.version_info[1], sys.platform, platform.machine(), is_usual, has_pip]))
"""


class Python(NamedTuple):
    minor: int
    system: str
    machine: str
    is_usual: bool  # CPython, with the GIL
    has_pip: bool

    @property
    def versions(self) -> range:
        is_intel_mac = (self.system, self.machine) == ("darwin", "x86_64")
        return INTEL_MAC_VERSIONS if is_intel_mac else VERSIONS

    def suits(self, pinned: bool) -> bool:
        if not pinned:
            return self.minor >= VERSIONS[0]
        return self.is_usual and self.minor in self.versions


def probe(executable: str) -> "Python | None":
    """None if it does not run."""
    try:
        answer = subprocess.check_output([executable, "-Ic", _PROBE], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    return Python(*json.loads(answer.decode()))


def require_suitable(python: Python, pinned: bool) -> None:
    if python.suits(pinned):
        return
    versions = python.versions
    names = [f"python3.{minor}" for minor in reversed(versions)]
    found = next((name for name in names if (probe(name) or python).suits(pinned=True)), None)
    lines = [
        f"tribench installs from wheels on CPython 3.{versions[0]} to 3.{versions[-1]} here, and "
        f"this is {'' if python.is_usual else 'an unusual build of '}Python 3.{python.minor}.",
        f"Run make again with PYTHON={found}."
        if found
        else f"Install one, and run make again with PYTHON={names[0]}; or use environment.yml.",
    ]
    if python.suits(pinned=False):
        lines.append("Or add PINS=0 to try the newest packages, compiling those that lack wheels.")
    sys.exit("\n".join(lines))


def note_compilation(python: Python) -> None:
    if (python.system, python.machine) == ("linux", "aarch64"):
        cause = "PyAMG and PyMetis have no wheels for Linux on Arm"
        if not shutil.which("c++"):
            sys.exit(f"{cause}. Install a C++ compiler (g++ on Debian), or use environment.yml.")
        print(f"{cause}, so they will be compiled, which takes some minutes.")


def is_disposable(folder: Path) -> bool:
    """Whether the folder is absent, empty, or a venv in which nothing was ever installed."""
    if not (folder / "pyvenv.cfg").exists():
        return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))
    installed = folder.glob("lib/*/site-packages/*.dist-info")
    return all(path.name.split("-")[0] in _COME_WITH_A_VENV for path in installed)


def prepare(folder: Path, pinned: bool, is_chosen: bool) -> None:
    """`is_chosen` says that the user named the Python that runs this."""
    ours, present = probe(sys.executable), probe(str(folder / "bin" / "python"))
    assert ours is not None
    if present is None or not present.has_pip:
        fault = "has no working Python with pip"
    elif not present.suits(pinned) or (is_chosen and present.minor != ours.minor):
        fault = f"was made with Python 3.{present.minor}"
    else:
        return
    require_suitable(ours, pinned)
    if not is_disposable(folder):
        sys.exit(f"{folder} {fault}. Delete it, or name another folder with VENV=.")
    note_compilation(ours)
    print(f"Making {folder} with Python 3.{ours.minor}", flush=True)
    sys.exit(subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--unpinned", action="store_true", help="accept any Python from 3.11")
    parser.add_argument("--chosen", action="store_true", help="accept no other Python's venv")
    arguments = parser.parse_args()
    prepare(arguments.folder, not arguments.unpinned, arguments.chosen)
