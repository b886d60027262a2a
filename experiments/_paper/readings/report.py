"""The report on the readings. Every number in its sentences comes from the stored ones."""

from collections.abc import Iterator
from typing import Any

from ..._config.report_settings import FigureSettings
from ..._report.model import Cell, Line, Section, Table
from . import figure, tables
from .choices import FACTOR
from .outcomes import Survey, surveys


def summary(numbers: dict[str, Any]) -> tuple[str, ...]:
    both = surveys(numbers)
    sizes, families = numbers["sizes"], len(numbers["families"])
    opening = (
        "The paper leaves choices open, and a reading is one way to make them all. A reading fits "
        f"a published cell if it reaches that cell's quality within a factor of {FACTOR} of that "
        f"cell's iterations. Each is tried on {families} families at {tables.orders(sizes)}."
        + " This is a quick run, with few of the readings."
        * (not numbers["larger_sizes"])
    )
    caution = (
        "A fit does not show what the authors ran: the best of many readings fits some cells by "
        "chance, and cycles of orders are chaotic, so rounding can move a cell in or out. Nor does "
        "a misfit show a mistake, since their code may do what none of these readings does."
    )
    return opening, *(" ".join(_findings(one)) for one in both), caution


def sections(numbers: dict[str, Any], settings: FigureSettings) -> tuple[Section, ...]:
    both, limit = surveys(numbers), numbers["long_run_limit"]
    glance = tables.overview(both), tables.long_runs(both, limit)
    return (
        Section("At a glance", glance, (figure.counts(both, limit, settings),)),
        Section("Questions for the authors", (_questions(*both),)),
        *(Section(f"Readings of {one.solver}", tuple(_tables_of(one))) for one in both),
        Section("A lower bound for a fixed order", (tables.bounds(numbers["bounds"], both[0]),)),
    )


def _tables_of(survey: Survey) -> Iterator[Table]:
    yield tables.fits(survey)
    yield from (tables.by_cell(survey, n) for n in (*survey.sizes, *survey.larger_sizes))
    yield from tables.other_matrices(survey)


def _findings(survey: Survey) -> Iterator[str]:
    best, families = survey.best(), len(survey.families)
    own = f"{survey.solver} {survey.leaders()[survey.own].lower()}"
    yield (
        f"{own} fits {survey.score(survey.own)} of {families * len(survey.sizes)} cells. The best "
        f"of {len(survey.readings)} readings fits {survey.score(best)}: {best.label}."
    )
    if residuals := [one.residual or 0.0 for one in survey.fitting(best)]:
        yield f"Its true residuals there are {min(residuals):.0e} to {max(residuals):.0e}."
    for n in survey.larger_sizes:
        if outcomes := survey.outcomes(best, n):
            fitting = survey.score(best, n)
            sooner = sum(one.needed is not None for one in outcomes) - fitting
            yield (
                f"At n = {n} it fits {fitting} of {families}, and in {sooner} it needs too "
                "few iterations to fit."
            )
    if unfitted := _never_fitted(survey):
        yield f"No reading fits any cell of {' or '.join(unfitted)}."


def _never_fitted(survey: Survey) -> list[str]:
    fitted = {
        family
        for n in (*survey.sizes, *survey.larger_sizes)
        for reading in survey.readings
        for family, printed, one in zip(
            survey.families, survey.printed(n), survey.outcomes(reading, n), strict=False
        )
        if one.fits(printed)
    }
    return [family for family in survey.families if family not in fitted]


def _spread(survey: Survey) -> str:
    n = survey.sizes[0]
    paper = [one.iterations for one in survey.printed(n)]
    needed = [one.needed for one in survey.long_run if one.needed is not None]
    text = f"At n = {n} the paper's counts for {survey.solver} are {min(paper)} to {max(paper)}"
    if needed:
        text += f", and in our runs it needs {min(needed):,} to {max(needed):,}"
    missed = len(paper) - len(needed)
    return text + f", with {missed} of {len(paper)} not reached" * bool(missed) + "."


def _questions(cta: Survey, gmres: Survey) -> Table:
    n = cta.sizes[0]
    call = next(one for one in gmres.readings if one[0] == "defaults")
    defaults = [one.residual or 0.0 for one in gmres.outcomes(call, n)]
    printed = gmres.printed(n)
    clement = cta.families.index("clement")
    found = {"the usual one": cta.long_run[clement]} | {
        name.removeprefix("clement, "): one
        for name, one in cta.on_other_matrices(cta.own).items()
        if name.startswith("clement")
    }
    variants = "; ".join(
        f"{name}, "
        + (
            f"the paper's quality in {one.needed}"
            if one.needed
            else f"a residual of {one.residual:.0e}"
        )
        for name, one in found.items()
    )
    questions = {
        "What makes the counts so alike across matrices?": f"{_spread(cta)} {_spread(gmres)}",
        "Is an iteration of CTA one map or a sweep, and does F₁ come twice?": (
            "The text defines neither, and the table of every reading shows how the fit turns on "
            "both."
        ),
        "Which H was used, and how was the Hankel system solved?": (
            "The text allows H = A for a semidefinite A, and asks for a minimum-norm solution."
        ),
        "Which quantity is the quality of a solution, and from which residual?": (
            "The tables do not define it. The figures show relative residuals, and Algorithm 1 "
            "stops on ‖r‖ or rᵀHr."
        ),
        "With which tolerance and limit was gmres called?": (
            f"With its defaults it ends at {min(defaults):.0e} to {max(defaults):.0e} for n = {n}, "
            f"and the paper reports at most {max(one.quality for one in printed):.1e}."
        ),
        "Which Clement matrix was used?": (
            f"The paper's CTA takes {cta.printed(n)[clement].iterations} iterations at n = {n}. "
            f"With {FACTOR} times as many allowed, ours gives: {variants}."
        ),
        "What was b for the Neumann problem?": (
            "Its row sums are zero. Here b = Ax for a seeded random x."
        ),
    }
    return Table(
        name="questions",
        title="What these tables leave for the authors to answer",
        method="Questions on the paper's other experiments are in docs/readings.md.",
        stub="Question",
        columns=("Why it is open",),
        lines=tuple(Line(question, (Cell(why),)) for question, why in questions.items()),
        prose=True,
    )
