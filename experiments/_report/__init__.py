"""Tables, figures and index.html, made from a run's stored rows alone."""

from pathlib import Path

__all__ = ["write_report"]


def write_report(folder: Path) -> str:
    """Write tables/, figures/ and index.html into a run's folder; return the text to print."""
    # Every config imports this package for its settings, and pandas and Matplotlib load slowly.
    from .report import load_report
    from .writer import write

    return write(load_report(folder), folder)
