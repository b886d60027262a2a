"""What a claim is, and how the checks of its cases add up to a verdict."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from .evidence import Evidence


class Verdict(StrEnum):
    """From the best for the paper to the worst, and then the claims that no run can decide."""

    REPRODUCED = "reproduced"
    ONLY_WITH_H_A = "reproduced only with H = A"
    UNDECIDED = "undecided within the budget"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable as stated"


@dataclass(frozen=True)
class Check:
    """One case of a claim, such as one size. `holds` is None if the rows cannot tell."""

    holds: bool | None
    text: str

    def at(self, case: str) -> "Check":
        return Check(self.holds, f"{case}: {self.text}")

    def __str__(self) -> str:
        outcome = {True: "holds", False: "fails", None: "open"}[self.holds]
        return f"{self.text} [{outcome}]"


NO_ROWS = Check(None, "no stored result")


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    summary: str
    evidence: tuple[str, ...] = ()
    held: int = 0  # how many cases hold as published


Rule = Callable[[Evidence], Finding]


@dataclass(frozen=True)
class PaperClaim:
    """A claim in our words, its place in the paper, and its rule in words and as code."""

    name: str
    topic: str
    place: str
    statement: str
    rule: str
    decide: Rule


def conclude(checks: Iterable[Check], with_h_a: Iterable[Check] = ()) -> Finding:
    """A claim is reproduced if every case holds, and is not if any case fails."""
    cases, variant = list(checks) or [NO_ROWS], list(with_h_a)
    outcomes = {check.holds for check in cases}
    if False not in outcomes:
        verdict = Verdict.UNDECIDED if None in outcomes else Verdict.REPRODUCED
    elif variant and all(check.holds for check in variant):
        verdict = Verdict.ONLY_WITH_H_A
    else:
        verdict = Verdict.NOT_REPRODUCED
    summary = _tally(cases) + (f"; with H = A, {_tally(variant)}" if variant else "")
    evidence = [*cases, *(check.at("With H = A") for check in variant)]
    held = sum(check.holds is True for check in cases)
    return Finding(verdict, summary, tuple(map(str, evidence)), held)


def best_of(findings: Mapping[str, Finding]) -> Finding:
    """Where the paper leaves a choice open, the claim gets the choice that suits it best."""
    name = min(
        findings, key=lambda k: (list(Verdict).index(findings[k].verdict), -findings[k].held)
    )
    best = findings[name]
    if len(findings) == 1:
        return best
    evidence = tuple(f"{key}, {line}" for key, one in findings.items() for line in one.evidence)
    summary = f"for {name}, the best of {len(findings)}: {best.summary}"
    return replace(best, summary=summary, evidence=evidence)


def not_testable(reason: str) -> Rule:
    return lambda _: Finding(Verdict.NOT_TESTABLE, reason)


def _tally(checks: list[Check]) -> str:
    held, still_open = (sum(check.holds is x for check in checks) for x in (True, None))
    if len(checks) == 1:
        return checks[0].text
    return f"holds in {held} of {len(checks)} cases" + (
        f", {still_open} open" if still_open else ""
    )
