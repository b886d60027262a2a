"""The claims of Section 5.1 about the ten families of square matrices."""

from collections.abc import Iterator

from ..catalogue import FAMILIES
from . import rules_square as rules
from .evidence import GMRES
from .rules_square import at_each_size
from .verdicts import PaperClaim, Rule

TOPICS = {
    "pd": "Positive definite",
    "psd": "Positive semidefinite",
    "indefinite": "Indefinite",
    "poisson-dirichlet": "Poisson, Dirichlet",
    "poisson-neumann": "Poisson, Neumann",
    "clement": "Clement",
    "dorr": "Dorr",
    "mvmmcd": "Convection-diffusion (MVMMCD)",
    "lotkin": "Lotkin",
    "mvmode": "ODE (MVMODE)",
}
# The ends of the claims' names, and their headings in the overview.
KINDS = {
    "accuracy": "CTA's residuals",
    "stated-iterations": "in the stated iterations",
    "quality": "no worse than GMRES's",
    "fewer-iterations": "fewer iterations",
    "faster": "faster",
    "margin": "by the stated margin",
    "gmres": "GMRES's figures",
}
# How many per cent faster the text says that CTA is, at n = 500 and n = 10000.
_MARGINS = {
    "pd": (30, 45),
    "psd": (39, 46),
    "indefinite": (39, 46),
    "poisson-dirichlet": (32, 41),
    "poisson-neumann": (32, 41),
    "clement": (27, 44),
    "dorr": (31, 44),
    "lotkin": (5, 1),
}
_GMRES_FAILS = ("mvmmcd", "mvmode")

_ACCURATE = f"At each size, a residual within a factor of {rules.RESIDUAL_SLACK} of the paper's"
_IN_TIME = f"{_ACCURATE}, in at most {rules.ITERATION_SLACK} times its iterations."
_MATCHED = "to reach the residual that GMRES(5) ends with"


def square_claims() -> Iterator[PaperClaim]:
    for number, family in enumerate(FAMILIES):
        for kind, place, statement, rule, decide in _of_family(family, first_table=3 * number + 1):
            where = f"§5.1.{number + 1}, {place}"
            yield PaperClaim(f"{family}-{kind}", TOPICS[family], where, statement, rule, decide)


def _of_family(family: str, first_table: int) -> Iterator[tuple[str, str, str, str, Rule]]:
    times, counts, residuals = (f"Table {first_table + i}" for i in range(3))
    both = f"Tables {first_table + 1} and {first_table + 2}"
    yield (
        "accuracy",
        residuals,
        "CTA reaches the tabulated residuals.",
        f"{_ACCURATE}, within the budget.",
        at_each_size(family, rules.accuracy),
    )
    yield (
        "stated-iterations",
        both,
        "CTA reaches them in the tabulated iterations.",
        _IN_TIME,
        at_each_size(family, rules.stated_iterations),
    )
    yield (
        "quality",
        residuals,
        "CTA's residual is as good as GMRES's, or better.",
        "At each size, with one budget, at most twice that of GMRES(5), or below 1e-14.",
        at_each_size(family, rules.quality),
    )
    yield (
        "fewer-iterations",
        counts,
        "CTA takes fewer iterations than GMRES.",
        f"At each size where the table says so, fewer iterations {_MATCHED}.",
        at_each_size(family, rules.fewer_iterations),
    )
    yield (
        "faster",
        times,
        "CTA is faster than GMRES.",
        f"At each size where the table says so, less time {_MATCHED}. A tie is not faster. "
        "Where GMRES does not converge, its time runs until it gives up.",
        at_each_size(family, rules.faster()),
    )
    if family in _MARGINS:
        small, large = _MARGINS[family]
        margins = {500: small / 100, 10000: large / 100}
        yield (
            "margin",
            times,
            f"CTA is {small}% faster at n = 500, and {large}% faster at n = 10000.",
            "At matched accuracy, GMRES's time over CTA's is at least 1 plus the margin.",
            at_each_size(family, rules.faster(margins), only=tuple(margins)),
        )
    if family in _GMRES_FAILS:
        yield (
            "gmres",
            residuals,
            "GMRES does not converge, even at small sizes.",
            "At each size, GMRES(5) ends with a residual above 1e-6.",
            at_each_size(family, rules.does_not_converge, GMRES),
        )
    else:
        yield (
            "gmres",
            both,
            "GMRES reaches its tabulated residuals in its tabulated iterations.",
            f"{_IN_TIME} An iteration is a restart cycle.",
            at_each_size(family, rules.stated_iterations, GMRES),
        )
