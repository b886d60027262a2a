"""The shortest solution from `solve`, against the one from a complete orthogonal decomposition."""

from collections.abc import Iterator

import pandas as pd

from ...._config.registry import LSQMINNORM, SOLVE
from ... import cells
from ...model import Section
from ...shares import share_among
from ...style import identity_of
from ...tables.grid import median, successes
from ...tables.pairs import Figures, Pair, figures_table, named, total
from ...view import RunView, answered, succeeded
from .standings import BY_SHORTER_SIDE, by_size

_CLOSE = 1e-6
_WITHIN = f"within {cells.tolerance(_CLOSE)}"


def sections(run: RunView, rows: pd.DataFrame) -> Iterator[Section]:
    ours = rows[rows["identity"] == identity_of(SOLVE.name, min_norm=True)]
    direct = rows[rows["identity"] == LSQMINNORM.name]
    # A matrix for which lsqminnorm is unavailable stays in the count, as one that is not matched.
    pair = Pair.of(ours, direct.replace({"status": {"unavailable": "error"}}))
    far = pair.ours[pair.ours["distance"] > _CLOSE]
    table = figures_table(
        by_size(pair),
        _figures,
        name="min-norm",
        title="solve(min_norm=True) against lsqminnorm",
        method=(
            "The distance is the norm of the difference of the two x, over the norm of "
            "lsqminnorm's. It stands for the error, since the x* that made b is not the shortest "
            f"solution. A killed run counts as the time limit. {BY_SHORTER_SIDE}"
        ),
        notes=[
            named(f"Not {_WITHIN}", far["problem"] + far["distance"].map(" ({:.0e})".format)),
            named("Unsolved by solve", pair.ours["problem"][~succeeded(pair.ours)]),
            named("No x from lsqminnorm", direct["problem"].drop(answered(direct).index)),
        ],
    )
    yield Section("Minimum-norm solutions", (table,))


def _figures(pair: Pair) -> Figures:
    distance, both = pair.ours["distance"], pair.both_solved
    return {
        "": {
            "Matrices": cells.count(len(pair)),
            "Solved by solve": successes(pair.ours),
            "Solved by lsqminnorm": successes(pair.theirs),
            f"The two x are {_WITHIN}": share_among(pair.ours, distance <= _CLOSE),
            "Median distance": cells.scientific(median(distance)),
            "Worst distance": cells.scientific(distance.max()),
            "Time over lsqminnorm's, geometric mean where both succeed": cells.significant(
                both.mean_ratio("seconds")
            ),
            "Total seconds of solve": total(pair.ours["spent"]),
            "Total seconds of lsqminnorm": total(pair.theirs["spent"]),
            "Worst seconds of solve": cells.significant(pair.ours["spent"].max()),
            "Worst seconds of lsqminnorm": cells.significant(pair.theirs["spent"].max()),
        }
    }
