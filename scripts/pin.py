"""Rewrite constraints.txt, and check that its pins have wheels wherever we say that they do.

Pins stay as they are unless the arguments, which go to `uv pip compile`, ask for an upgrade.
"""

import os
import subprocess
import sys

from prepare_venv import INTEL_MAC_VERSIONS, VERSIONS

_COMPILE = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "pyproject.toml"]
# For each platform, its Pythons and the packages that are known to be compiled there.
_PLATFORMS = {
    "x86_64-manylinux_2_28": (VERSIONS, ()),
    "aarch64-manylinux_2_28": (VERSIONS, ("pyamg", "pymetis")),
    "aarch64-apple-darwin": (VERSIONS, ()),
    "x86_64-apple-darwin": (INTEL_MAC_VERSIONS, ()),
}
_OLDEST_MACOS = "12.0"


def has_wheels(platform: str, minor: int, compiled: tuple[str, ...]) -> bool:
    options = [
        "--constraint=constraints.txt",
        "--extra=test",
        f"--python-platform={platform}",
        f"--python-version=3.{minor}",
        "--only-binary=:all:",
        *(f"--no-binary={package}" for package in compiled),
    ]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": _OLDEST_MACOS}
    done = subprocess.run([*_COMPILE, *options], env=environment, stdout=subprocess.DEVNULL)
    print(f"{platform}, Python 3.{minor}: {'no wheels' if done.returncode else 'ok'}", flush=True)
    return done.returncode == 0


def main() -> int:
    options = [
        "--universal",
        "--all-extras",
        f"--python-version=3.{VERSIONS[0]}",
        "--no-annotate",
        "--custom-compile-command=make pins",
        "--output-file=constraints.txt",
    ]
    if subprocess.call([*_COMPILE, *options, *sys.argv[1:]], stdout=subprocess.DEVNULL):
        return 1
    found = [
        has_wheels(platform, minor, compiled)
        for platform, (versions, compiled) in _PLATFORMS.items()
        for minor in versions
    ]
    return 0 if all(found) else 1


if __name__ == "__main__":
    sys.exit(main())
