"""The software and the machine that a run's numbers came from."""

import contextlib
import json
import platform
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil
import scipy.linalg  # loads SciPy's own BLAS, so that it is listed
from threadpoolctl import threadpool_info

from .._config.model import Config

_PACKAGES = (
    "tribench", "numpy", "scipy", "numba", "llvmlite", "pyamg", "pymetis", "sparseqr", "petsc4py",
)  # fmt: skip


def describe_run(config: Config, jobs: int | None) -> dict[str, Any]:
    """`jobs` is None on a cluster."""
    return {
        **config.model_dump(include={"seed"}),
        "commit": _commit(),
        "threads": config.threads,
        "jobs": jobs,
        **describe_machine(),
    }


def package_versions(names: Iterable[str]) -> dict[str, str]:
    """Of those that are installed."""
    versions = {}
    for name in names:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


@cache
def describe_machine() -> dict[str, Any]:
    packages = {"python": platform.python_version(), **package_versions(_PACKAGES)}
    libraries = {
        " ".join(
            str(pool[part])
            for part in ("internal_api", "version", "architecture")
            if pool.get(part)
        )
        for pool in _own_blas()
    }
    return {
        "packages": packages,
        "cpu": _cpu(),
        "cores": psutil.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "blas": ", ".join(sorted(libraries)) or "unknown",
    }


def _own_blas() -> list[dict[str, Any]]:
    """An extra may have loaded the system's BLAS too, which must not make this another machine."""
    loaded = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    homes = {Path(sys.prefix).resolve(), Path(scipy.__file__).resolve().parents[1]}
    own = [pool for pool in loaded if homes & set(Path(pool["filepath"]).resolve().parents)]
    return own or loaded


def _cpu() -> str:
    with contextlib.suppress(OSError):
        lines = (line.partition(":") for line in Path("/proc/cpuinfo").read_text().splitlines())
        facts = {name.strip(): value.strip() for name, _, value in lines}
        # A virtual machine may give one name to several generations, and ARM gives none.
        generation = ("cpu family", "model", "CPU implementer", "CPU part")
        numbers = "/".join(facts[name] for name in generation if name in facts)
        return f"{facts.get('model name', platform.machine())} ({numbers})".removesuffix(" ()")
    return _output("sysctl", "-n", "machdep.cpu.brand_string") or platform.machine()


def _commit() -> str | None:
    """Of tribench itself: its checkout, or the git URL that it was installed from."""
    checkout = Path(__file__).resolve().parents[2]
    if (checkout / ".git").exists():
        git = ("git", "--no-optional-locks", "-C", str(checkout))
        commit = _output(*git, "rev-parse", "HEAD")
        edits = _output(*git, "status", "--porcelain", "--untracked-files=no", "--", ":!results")
        return commit and commit + ("-dirty" if edits else "")
    with contextlib.suppress(metadata.PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(metadata.distribution("tribench").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return None


def _output(*command: str) -> str | None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=10, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.strip()
