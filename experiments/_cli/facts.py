"""Printing what a command found, as aligned text or as strict JSON."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import click


def print_facts(facts: Mapping[str, Any], *, as_json: bool) -> None:
    """JSON has null for a number that is not finite. Text leaves out what is None or empty."""
    if as_json:
        click.echo(json.dumps(_strict(facts), indent=2, allow_nan=False))
        return
    lines = dict(_flattened(facts))
    width = max(map(len, lines))
    for name, value in lines.items():
        click.echo(f"{name:<{width}}  {value}")


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _strict(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return list(map(_strict, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _flattened(facts: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in facts.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name} ")
        elif isinstance(value, list):
            for number, item in enumerate(value, 1):
                yield from _flattened(item, f"{name.removesuffix('s')} {number} ")
        elif isinstance(value, bool):
            yield prefix + name, "yes" if value else "no"
        elif value not in (None, ""):
            yield prefix + name, f"{value:.10g}" if isinstance(value, float) else str(value)
