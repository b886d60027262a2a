"""Self-contained HTML pages."""

import base64
import gzip
import json
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ..._store.statuses import ANSWERS
from ..model import Report
from .layout import blocks

_PAGE_WIDTH = 150  # in characters, of a table in a desktop's window

# The columns of runs.csv worth scanning, in the order shown; `experiment` is for combined pages.
_RUN_COLUMNS = (
    "experiment", "problem", "solver", "status", "seconds", "timing", "residual", "rtol", "error",
    "iterations", "products", "rows", "cols", "nnz", "rhs", "applications", "setup_seconds",
    "claimed", "distance", "certificate", "route", "kind", "weight", "message",
)  # fmt: skip


def run_page(report: Report) -> str:
    return environment().get_template("run.html").render(report=report)


@cache
def environment() -> jinja2.Environment:
    """Templates that extend base.html, and the macros of parts.html, need this environment."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(base64=_base64, packed=_packed, flattened=_flattened)
    templates.filters["blocks"] = partial(blocks, room=_PAGE_WIDTH)
    templates.globals["answers"] = ANSWERS
    return templates


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _packed(rows: pd.DataFrame) -> str:
    """Rows as gzipped JSON, column by column, which leaves a few bytes of each repetitive row."""
    columns = {}
    for name in filter(rows.columns.__contains__, _RUN_COLUMNS):
        values = [_json_value(value) for value in rows[name].tolist()]
        if any(value is not None for value in values):
            columns[name] = values
    text = json.dumps(columns, separators=(",", ":"))
    return _base64(gzip.compress(text.encode(), mtime=0))


def _json_value(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if not abs(value) < 1e308:
            return None
        return int(value) if value.is_integer() and value < 1e15 else float(f"{value:.3g}")
    return None if value == "" else value


def _flattened(provenance: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    return ((name.replace("_", " "), _in_words(value)) for name, value in provenance.items())


def _in_words(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_in_words(item)}" for name, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_in_words, value))
    return "unknown" if value is None else str(value)
