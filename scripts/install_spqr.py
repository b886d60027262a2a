"""Build the spqr extra into the running Python, against the SuiteSparse that belongs with it.

Other arguments go to `pip install`.
"""

import argparse
import ctypes
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

_SYSTEM_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew", "/opt/local")
_HEADER = "SuiteSparseQR_C.h"
_PIP = [sys.executable, "-m", "pip"]
# Built with one SuiteSparse's headers and run with another's library, it aborts only when used.
_TRIAL = """
import numpy, scipy.sparse, sparseqr
x = sparseqr.solve(scipy.sparse.coo_matrix([[2.0, 1.0], [0.0, 1.0]]), numpy.array([3.0, 1.0]))
assert numpy.allclose(x, 1)
"""
_COST = (
    "Without it lsqminnorm takes the dense route: it is slower, is unavailable past 50,000,000 "
    "rows x columns, and leaves the paper's claims of speed over it open. Nothing else needs it."
)
_REMEDY = (
    "To add it, install a C compiler and SuiteSparse (libsuitesparse-dev and libopenblas-dev on "
    "Debian, suite-sparse in Homebrew), and run `make spqr`; or use environment.yml."
)
# OpenBLAS, MKL, BLIS, FlexiBLAS and ATLAS, each by a function that the reference BLAS lacks.
_TUNED_BLAS = (
    "openblas_get_config",
    "MKL_Get_Version",
    "bli_info_get_version_str",
    "flexiblas_get_version",
    "ATL_buildinfo",
)
_SLOW_BLAS = (
    "SuiteSparseQR seems to use the reference BLAS. That can make lsqminnorm ten times as slow, "
    "and any race with it unfair. Install a tuned one (libopenblas-dev on Debian), and run again "
    "with --force whatever has timed lsqminnorm."
)


def find_headers() -> Path | None:
    """A conda Python's own come first, since it would load its own library whatever was built."""
    conda = [sys.base_prefix] if Path(sys.base_prefix, "conda-meta").is_dir() else []
    folders = [
        *(Path(prefix, "include") for prefix in conda),
        *map(Path, filter(None, os.environ.get("CPATH", "").split(os.pathsep))),
        *(Path(prefix, "include") for prefix in _SYSTEM_PREFIXES),
    ]
    places = (place for folder in folders for place in (folder / "suitesparse", folder))
    return next((place for place in places if (place / _HEADER).is_file()), None)


def build_environment(headers: Path) -> dict[str, str]:
    include = headers.parent if headers.name == "suitesparse" else headers
    # sparseqr looks first under CONDA_PREFIX, conda or not, and without it at Debian's headers.
    environment = os.environ | {"CONDA_PREFIX": str(include.parent)}
    additions = {"CPATH": [headers]}
    if include != Path("/usr/include"):
        library = include.parent / "lib"
        additions = {"CPATH": [headers, include], "LIBRARY_PATH": [library]}
        environment["LDFLAGS"] = f"{os.environ.get('LDFLAGS', '')} -Wl,-rpath,{library}"
    for name, folders in additions.items():
        paths = [*map(str, folders), os.environ.get(name, "")]
        environment[name] = os.pathsep.join(filter(None, paths))
    return environment


def failure_of(command: list[str], environment: dict[str, str] | None = None) -> str | None:
    """The command's output, if it fails."""
    done = subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return f"{done.stdout}exit status {done.returncode}\n" if done.returncode else None


def install(pip_arguments: list[str]) -> str | None:
    """Why the extra is missing, or None once it works. A broken build is removed."""
    trial, uninstall = [sys.executable, "-c", _TRIAL], [*_PIP, "uninstall", "--yes", "sparseqr"]
    if failure_of(trial) is None:
        return None
    failure_of(uninstall)
    headers = find_headers()
    if headers is None:
        return "SuiteSparse was not found"
    print(f"Building the spqr extra with the SuiteSparse in {headers}", flush=True)
    # pip's cache may hold a wheel that was built for another SuiteSparse.
    build = [*_PIP, "install", "--no-cache-dir", *pip_arguments, "sparseqr>=1.6"]
    output = failure_of(build, build_environment(headers)) or failure_of(trial)
    if output is None:
        return None
    failure_of(uninstall)
    log = Path(sys.prefix, "spqr.log")
    log.write_text(output)
    return f"its build failed, as {log} shows"


def lacks_tuned_blas(packages: Path) -> bool:
    """A name is looked up in a library's dependencies too, and so not in NumPy's own BLAS."""
    libraries = (ctypes.CDLL(str(path)) for path in packages.glob("sparseqr/_sparseqr*.so"))
    return any(not any(hasattr(one, name) for name in _TUNED_BLAS) for one in libraries)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--optional", action="store_true", help="exit with 0 even if it fails")
    arguments, rest = parser.parse_known_args()
    if cause := install(rest):
        print(
            f"The spqr extra is not installed: {cause}.", _COST, _REMEDY, sep="\n", file=sys.stderr
        )
        sys.exit(0 if arguments.optional else 1)
    if sys.platform == "linux" and lacks_tuned_blas(Path(sysconfig.get_path("platlib"))):
        print(_SLOW_BLAS, file=sys.stderr)
