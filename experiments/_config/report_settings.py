"""A config's `report:` key."""

import csv
from importlib import resources

from pydantic import BaseModel, ConfigDict, Field, field_validator

from ..._common.spelling import suggestion

# Each is a module in `_report/studies`.
STUDIES = (
    "general", "square", "collection", "rectangular", "lp", "residuals", "precision", "benchmark",
    "preconditioned",
)  # fmt: skip


class ReportSettings(BaseModel):
    """Which tables and figures a run gets. None of this affects what is run.

    Attributes:
        study: The kind of report.
        published: For each series of problems, the experiment in the shipped published.csv
            whose figures stand beside ours.
        converged: A final residual above this is shown as NC, and counts as not converged.
        notes: Sentences that head the report.
        series_notes: For each series, a sentence to stand under each of its tables.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    study: str = "general"
    published: dict[str, str] = {}
    converged: float = Field(default=1e-6, gt=0, allow_inf_nan=False)
    notes: tuple[str, ...] = ()
    series_notes: dict[str, str] = {}

    @field_validator("study")
    @classmethod
    def _is_known(cls, study: str) -> str:
        if study not in STUDIES:
            raise ValueError(f"unknown study {study!r}{suggestion(study, STUDIES)}")
        return study

    @field_validator("published")
    @classmethod
    def _are_published(cls, published: dict[str, str]) -> dict[str, str]:
        records = csv.DictReader(published_csv().splitlines())
        known = dict.fromkeys(record["experiment"] for record in records)
        for name in published.values():
            if name not in known:
                raise ValueError(f"the paper has no experiment {name!r}{suggestion(name, known)}")
        return published


def published_csv() -> str:
    return resources.files("tribench.configs").joinpath("published.csv").read_text("utf-8")
