"""Every quantitative claim of the paper, in our words, with the rule that decides it."""

from collections.abc import Iterator, Sequence

from ..._config.registry import SCIPY_BICGSTAB, SUPERLU
from ..catalogue import FAMILIES
from . import rules_collections as collections
from . import rules_figures as figures
from . import rules_square as square
from .evidence import GMRES, Evidence
from .statements_square import square_claims
from .statements_untestable import UNTESTABLE
from .verdicts import Check, Finding, PaperClaim, Rule, Verdict, best_of, conclude, not_testable

HEADLINE = "The abstract"
_SPD = ("pd", "poisson-dirichlet")
_SINGULAR = ("psd", "indefinite", "poisson-neumann", "mvmode")
_SERIES = {"feasible": ("§5.3.1", 31, 35), "infeasible": ("§5.3.2", 33, 36)}

# A claim's name, place, statement, rule in words, and rule.
ClaimParts = tuple[str, str, str, str, Rule]


def claims() -> list[PaperClaim]:
    topics = {
        "The choice of H and of the rival": _choices(),
        "Dynamics and residual curves": _curves(),
        "Lower precision": _precision(),
        "The square matrices of the collections": _collection(),
        "Rectangular systems": _rectangular(),
        "LP feasibility": _lp(),
        "What no run can decide": _untestable(),
    }
    details = [*square_claims()]
    details += [
        PaperClaim(e[0], topic, *e[1:]) for topic, entries in topics.items() for e in entries
    ]
    rules = {claim.name: claim.decide for claim in details}
    return [*(PaperClaim(e[0], HEADLINE, *e[1:]) for e in _headline(rules)), *details]


def _all_of(rules: dict[str, Rule], names: Sequence[str]) -> Rule:
    """A sweeping claim, whose cases are other claims."""
    outcome = {Verdict.REPRODUCED: True, Verdict.UNDECIDED: None}

    def rule(evidence: Evidence) -> Finding:
        verdicts = {name: rules[name](evidence).verdict for name in names}
        checks = [Check(outcome.get(v, False), f"{name}: {v}") for name, v in verdicts.items()]
        if Verdict.ONLY_WITH_H_A not in verdicts.values():
            return conclude(checks)
        rescued = outcome | {Verdict.ONLY_WITH_H_A: True}
        with_h_a = [Check(rescued.get(v, False), name) for name, v in verdicts.items()]
        finding = conclude(checks, with_h_a)
        return Finding(finding.verdict, finding.summary, finding.evidence[: len(checks)])

    return rule


def _headline(rules: dict[str, Rule]) -> Iterator[ClaimParts]:
    for kind, words in (("faster", "runtime"), ("quality", "the quality of its residuals")):
        yield (
            f"beats-gmres-{kind}",
            "Abstract, §5.1, §7",
            f"CTA outperforms GMRES in {words}.",
            "The same claim is reproduced for each of the ten families of square matrices.",
            _all_of(rules, [f"{family}-{kind}" for family in FAMILIES]),
        )
        yield (
            f"beats-lsqminnorm-{kind}",
            "Abstract, §5.3, §7",
            f"The CTA/TA hybrid outperforms lsqminnorm in {words}.",
            "The same claim is reproduced for the lp_ and for the lpi_ matrices.",
            _all_of(rules, [f"rectangular-{series}-{kind}" for series in _SERIES]),
        )
    singular = {family: square.at_each_size(family, square.rescues) for family in _SINGULAR}
    yield (
        "singular",
        "Abstract",
        "On many singular matrices GMRES does not converge, yet CTA gives a precise answer sooner.",
        "For one of the four singular families, at each size: GMRES(5) ends above 1e-6, and CTA "
        "passes that residual sooner, and ends within a factor of 10 of the paper's.",
        lambda evidence: best_of({family: rule(evidence) for family, rule in singular.items()}),
    )
    yield (
        "lp-on-par",
        "Abstract, §6.1, §7",
        "TA for LP feasibility is on a par with TA and CTA for linear systems.",
        "Its time is comparable for the feasible and for the infeasible problems.",
        _all_of(rules, [f"lp-{series}-comparable" for series in _SERIES]),
    )


def _choices() -> Iterator[ClaimParts]:
    yield (
        "h-little-difference",
        "§5",
        "On positive definite matrices, H = AAᵀ and H = A differ little.",
        "At each size of both such families, the residuals are within a factor of 10 and the "
        "iterations within a factor of 2.",
        square.in_families(_SPD, square.little_difference),
    )
    for name, identity in (("BiCGSTAB", SCIPY_BICGSTAB.name), ("LU", SUPERLU.name)):
        yield (
            f"gmres-beats-{name.lower()}",
            "§5",
            f"On positive definite matrices, GMRES outperforms {name}.",
            "At each size of both such families, GMRES(5) gets to its own final residual sooner. "
            "Our GMRES is compiled and its rival is called through SciPy, which favours the claim.",
            square.in_families(_SPD, square.gmres_is_faster, identity),
        )


def _curves() -> Iterator[ClaimParts]:
    place = "Abstract, §5.1.1, Figures 5 and 6"
    yield (
        "critical-lines",
        "§3.4, Figure 2",
        "F₁ is slowest on the critical lines, and fastest on the eigenvectors.",
        "In each panel, no direction takes longer than a critical line; each axis takes 1 step.",
        figures.critical_lines,
    )
    yield (
        "curves-faster",
        place,
        "CTA's residual falls faster than GMRES's.",
        "At both sizes it is the lower, at equal products, when the first of the two ends.",
        figures.on_curves(figures.falls_faster),
    )
    yield (
        "curves-steady",
        place,
        "CTA's residual falls steadily.",
        "At both sizes, at least a quarter of its digits come in the second half of the run.",
        figures.on_curves(figures.is_steady),
    )
    yield (
        "curves-gmres-late",
        place,
        "GMRES's residual drops only in the last few iterations.",
        "At both sizes, at least half of its digits come in the last tenth of the run.",
        figures.on_curves(figures.drops_late, GMRES),
    )


def _precision() -> Iterator[ClaimParts]:
    for family, name, place, small, large in (
        ("psd", "semidefinite", "§5.2.1, Figures 7 and 8", 80, 47),
        ("clement", "Clement", "§5.2.2, Figures 9 and 10", 53, 59),
    ):
        yield (
            f"precision-{family}-faster",
            place,
            f"On {name} matrices, CTA is faster than GMRES at 1e-15, 1e-10 and 1e-5.",
            "At both sizes and each tolerance, CTA gets there, and GMRES(5) later or never.",
            figures.faster_at_precisions(family),
        )
        yield (
            f"precision-{family}-margin",
            place,
            f"At 1e-10 it is {small}% faster for n = 1000, and {large}% faster for n = 10000.",
            "GMRES's time over CTA's is at least 1 plus the margin.",
            figures.faster_at_precisions(family, {1000: small / 100, 10000: large / 100}),
        )


def _collection() -> Iterator[ClaimParts]:
    median = "The median of CTA's residuals on those matrices is at most 1e-5."
    mean = "Where both solve to 1e-6, the ratio's geometric mean is at most {}, give or take 5%."
    for name, statement, rule, test in (
        (
            "any-matrix",
            "CTA puts no condition on A (also in the abstract).",
            "It returns an answer, converged or not, for every matrix.",
            collections.takes_any_matrix,
        ),
        (
            "gmres-fails",
            "GMRES does not converge on 40.5% of the matrices.",
            "The share on which GMRES(5) ends above 1e-6 is within 10 points of that.",
            collections.share_of_failures,
        ),
        (
            "case-1-residual",
            "Where GMRES does not converge, CTA's residual averages about 1e-6.",
            median,
            collections.reaches_1e6(where_gmres_converges=False),
        ),
        (
            "case-2-residual",
            "Where GMRES converges, CTA's residual too averages about 1e-6.",
            median,
            collections.reaches_1e6(where_gmres_converges=True),
        ),
        (
            "case-2-time",
            "There, CTA is only about 2% slower.",
            mean.format(1.02),
            collections.costs_at_most("seconds", 1.02),
        ),
        (
            "case-2-iterations",
            "There, CTA takes 3% fewer iterations.",
            mean.format(0.97),
            collections.costs_at_most("iterations", 0.97),
        ),
    ):
        yield f"collection-{name}", "§5.1.11", statement, rule, collections.on_square_matrices(test)


def _rectangular() -> Iterator[ClaimParts]:
    for series, (section, table, _) in _SERIES.items():
        subject = f"On the {series} problems' matrices, the hybrids"
        yield (
            f"rectangular-{series}-faster",
            f"{section}, Table {table}",
            f"{subject} are faster than lsqminnorm.",
            "In each size class, both hybrids as published match lsqminnorm's residual on every "
            "problem, in less mean time. Open if the budget stopped them while they were ahead.",
            collections.against_lsqminnorm(collections.hybrid_is_faster(), series),
        )
        yield (
            f"rectangular-{series}-margin",
            f"{section}, Table {table}",
            "In the largest class they are about 45.5% faster.",
            "At matched accuracy, lsqminnorm's mean time over theirs is at least 1.455.",
            collections.against_lsqminnorm(collections.hybrid_is_faster(0.455), series, (10000,)),
        )
        yield (
            f"rectangular-{series}-quality",
            f"{section}, Table {table + 1}",
            f"{subject} reach about 1e-15, as good as lsqminnorm or better.",
            "In each size class, their median residual is at most twice its, or below 1e-14. Open "
            "if the budget stopped them before they had used its time.",
            collections.against_lsqminnorm(collections.hybrid_is_no_worse, series),
        )


def _lp() -> Iterator[ClaimParts]:
    for series, (*_, table) in _SERIES.items():
        yield (
            f"lp-{series}-decided",
            f"§6.1, Table {table}",
            f"TA with x ≥ 0 decides the {series} problems.",
            "It decides 90% of them, and none wrongly. Open if only the budget kept it from that.",
            collections.lp_is_decided(series),
        )
        yield (
            f"lp-{series}-comparable",
            f"§6.1, Table {table}",
            "Its time on them is comparable to the hybrids' time without bounds.",
            "In each size class, its mean time is at most 3 times theirs, as in the paper's table. "
            "A mean is only a lower bound unless 90% of its runs finished.",
            collections.lp_is_comparable(series),
        )


def _untestable() -> Iterator[ClaimParts]:
    for name, place, statement, reason in UNTESTABLE:
        yield name, place, statement, "", not_testable(reason)
