"""Run experiments, and get their rows, tables and figures."""

from ._api.functions import load, merge, run
from ._api.results import Results

__all__ = ["Results", "load", "merge", "run"]
