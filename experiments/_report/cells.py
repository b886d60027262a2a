"""Numbers as table cells. A missing number is a dash, never nan."""

import math

from .model import Cell

MISSING = "–"


def count(value: float, remark: str = "") -> Cell:
    return _cell(value, ",.0f", remark)


def scientific(value: float, remark: str = "") -> Cell:
    return _cell(value, ".1e" if value else ".0f", remark)


def significant(value: float, remark: str = "") -> Cell:
    """Three significant digits in plain decimals, so that a column compares at a glance."""
    has_digits = value != 0 and math.isfinite(value)
    decimals = max(0, 2 - math.floor(math.log10(abs(value)))) if has_digits else 0
    return _cell(value, f",.{decimals}f", remark)


def share(part: int, whole: int) -> Cell:
    return count(part, f"({part / whole:.1%})" if whole else "")


def timing(median: float, least: float, most: float, remark: str = "") -> Cell:
    """A median time, with half the range of its repeats as a percentage."""
    spread = f"±{(most - least) / 2 / median:.0%}" if most > least and median > 0 else ""
    return significant(median, f"{spread} {remark}".strip())


def tolerance(value: float) -> str:
    """The shortest form of a tolerance: 1e-6, not 1e-06."""
    mantissa, exponent = f"{value:e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}" if value else "0"


def _cell(value: float, spec: str, remark: str) -> Cell:
    if math.isnan(value):
        return Cell(MISSING, remark=remark)
    return Cell(format(value, spec), float(value), remark)
