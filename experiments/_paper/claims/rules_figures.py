"""Rules for the claims that the paper makes of its figures."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from .evidence import CTA, CTA_H_A, GMRES, Evidence
from .race import contestant, race
from .rules_square import PAPERS_RTOL, Size
from .verdicts import NO_ROWS, Check, Finding, Rule, conclude

CURVE_SIZES, PRECISION_SIZES = (100, 1000), (1000, 10000)
PRECISIONS = (1e-15, 1e-10, 1e-5)
STEADY_SHARE = 0.25  # of the digits, in the second half of a run; a constant rate gives 0.5
LATE_SHARE = 0.5  # of the digits, in the last tenth of a run

Convergence = tuple[NDArray[np.float64], NDArray[np.float64]]  # products, and digits gained


def on_curves(test: Callable[[Convergence, Convergence], Check], subject: str = CTA) -> Rule:
    """The rule that `test` holds for the histories of `subject` and GMRES(5), at both sizes."""

    def curve(evidence: Evidence, identity: str, n: int) -> Convergence | None:
        row = evidence.row("figure-residuals", identity, size=n, rtol=PAPERS_RTOL)
        history = evidence.history("figure-residuals", row)
        if history is None or row.status == "time_limit":
            return None
        return history.products, -np.log10(np.maximum(history.residuals, PAPERS_RTOL))

    def checks(evidence: Evidence, identity: str) -> Iterator[Check]:
        for n in CURVE_SIZES:
            ours, gmres = curve(evidence, identity, n), curve(evidence, GMRES, n)
            yield (test(ours, gmres) if ours and gmres else NO_ROWS).at(f"n = {n}")

    return lambda e: conclude(checks(e, subject), checks(e, CTA_H_A) if subject == CTA else ())


def falls_faster(ours: Convergence, gmres: Convergence) -> Check:
    products = min(ours[0][-1], gmres[0][-1])
    mine, theirs = (float(np.interp(products, *curve)) for curve in (ours, gmres))
    text = f"{10**-mine:.1e} against {10**-theirs:.1e} after {products:,.0f} products"
    return Check(mine > theirs, text)


def is_steady(ours: Convergence, _: Convergence) -> Check:
    share = _share_of_digits(ours, last=0.5)
    return Check(share >= STEADY_SHARE, f"{share:.0%} of the digits come in the second half")


def drops_late(gmres: Convergence, _: Convergence) -> Check:
    share = _share_of_digits(gmres, last=0.1)
    return Check(share >= LATE_SHARE, f"{share:.0%} of the digits come in the last tenth")


def _share_of_digits(curve: Convergence, last: float) -> float:
    products, digits = curve
    before = np.interp((1 - last) * products[-1], products, digits)
    return float(1 - before / digits[-1]) if digits[-1] > 0 else 0.0


def faster_at_precisions(family: str, margins: Mapping[int, float] | None = None) -> Rule:
    """At all three precisions; or, with a margin for each size, at 1e-10."""

    def checks(evidence: Evidence, identity: str) -> Iterator[Check]:
        for n in PRECISION_SIZES:
            need = Size(evidence, family, family, n).need
            for rtol in (1e-10,) if margins else PRECISIONS:
                rows = [
                    evidence.row("figure-precision", solver, series=family, size=n, rtol=rtol)
                    for solver in (identity, GMRES)
                ]
                check = NO_ROWS
                if None not in rows:
                    ours, theirs = (contestant(row, need, prefix="") for row in rows)
                    check = race(ours, theirs, margins[n] if margins else 0.0)
                yield check.at(f"n = {n}, rtol {rtol:g}")

    def rule(evidence: Evidence) -> Finding:
        has_variant = evidence.row("figure-precision", CTA_H_A, series=family) is not None
        return conclude(checks(evidence, CTA), checks(evidence, CTA_H_A) if has_variant else ())

    return rule


def critical_lines(evidence: Evidence) -> Finding:
    def checks() -> Iterator[Check]:
        for panel in evidence.drawings.get("figure-dynamics", {}).get("panels", []):
            counts = panel["iterations"]
            critical = counts[panel["angles"].index(panel["critical_angle"])]
            on_axes = max(counts[0], counts[-1])
            yield Check(
                critical == max(counts) and on_axes == 1,
                f"κ = {panel['eigenvalues'][1]}: {critical} iterations on a critical line, "
                f"at most {max(counts)} anywhere, {on_axes} on an eigenvector",
            )

    return conclude(checks())
