"""Digests of content, from which the keys of rows are made."""

import hashlib
import json
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from ...datasets._collections.cache import sha256


def of_values(*values: Any) -> str:
    text = json.dumps(values, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@cache
def of_source(package: str, pattern: str = "*.py") -> str:
    """A digest of the source files in one of tribench's own packages."""
    folder = Path(str(resources.files(f"tribench.{package}")))
    return of_values(*map(sha256, sorted(folder.rglob(pattern))))
