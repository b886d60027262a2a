"""The matrices that each problem entry stands for, and their names."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..._common.errors import InputError
from ...datasets._collections import Entry, Selection, draw_sample, select, without_repeats
from ...generators._registry import FAMILIES
from .._config.entries import matching_files
from .._config.load import Experiment
from .._config.model import Config, ProblemEntry, portable
from .messages import one_line
from .sources import Collected, Generated, MatrixFile, MatrixSource


@dataclass(frozen=True)
class NamedMatrix:
    source: MatrixSource
    name: str
    series: str
    kind: str = ""
    size: int | None = None
    weight: float | None = None  # how many matrices it stands for, if it is one of a sample


def matrices_of(experiment: Experiment) -> list[list[NamedMatrix]]:
    """A list for each problem entry."""
    config, listed = experiment.config, []
    for entry, selected in zip(config.problems, _selections(experiment), strict=True):
        if entry.generator:
            listed.append(
                [_generated(entry, entry.generator, n, config.seed) for n in entry.n or ()]
            )
        elif entry.file:
            paths = matching_files(entry.file, experiment.folder)
            listed.append([_from_file(path, entry.file, experiment.folder) for path in paths])
        else:
            listed.append(
                [
                    NamedMatrix(Collected(one), one.id, one.collection, one.kind, weight=weight)
                    for one, weight in selected.items()
                ]
            )
    return listed


def collection_entries(experiment: Experiment) -> list[Entry]:
    """Each matrix that a config takes from a collection, once."""
    return list(dict.fromkeys(entry for entries in _selections(experiment) for entry in entries))


def _selections(experiment: Experiment) -> list[Mapping[Entry, float | None]]:
    """By problem entry, matrices with their weights. One in both collections counts once."""
    selections, mistakes = [], []
    for entry, place in zip(experiment.config.problems, experiment.places, strict=True):
        try:
            selections.append(_select(entry))
        except InputError as error:
            mistakes.append(f"{place}: {error}")
    if mistakes:
        raise InputError("\n".join(mistakes))
    kept = set(without_repeats(entry for entries in selections for entry in entries))
    unique = [[entry for entry in entries if entry in kept] for entries in selections]
    return [_weighted(experiment.config, unique, place) for place in range(len(unique))]


def _weighted(
    config: Config, selections: list[list[Entry]], place: int
) -> Mapping[Entry, float | None]:
    """A sample is drawn from the matrices that no like entry runs, or stands for, already."""
    entry = config.problems[place]
    if not (size := _sample_size(entry)):
        return dict.fromkeys(selections[place])
    taken = {
        matrix
        for other_place, other in enumerate(config.problems)
        if _is_alike(entry, other) and (other_place < place or not _sample_size(other))
        for matrix in selections[other_place]
    }
    population = [matrix for matrix in selections[place] if matrix not in taken]
    return draw_sample(population, size, config.seed) if population else {}


def _sample_size(entry: ProblemEntry) -> int | None:
    return (entry.selection or {}).get("sample")


def _is_alike(one: ProblemEntry, other: ProblemEntry) -> bool:
    """Whether their rows would stand in the same cells of a table."""
    keys = {"transpose", "bounds", "rhs", "rtol", "solvers"}
    return one.model_dump(include=keys) == other.model_dump(include=keys)


def _select(entry: ProblemEntry) -> list[Entry]:
    if entry.suitesparse is not None:
        selected = select("suitesparse", Selection(**entry.suitesparse))
    elif entry.matrixmarket is not None:
        selected = select("matrixmarket", Selection(**entry.matrixmarket))
    else:
        return []
    if not selected:
        raise InputError("no matrix of the collection meets all of these conditions")
    return selected


def _generated(entry: ProblemEntry, family: str, n: int, seed: int) -> NamedMatrix:
    given = entry.parameters
    shown = ", ".join(f"{key}={str(value).removesuffix('.0')}" for key, value in given.items())
    if "seed" in inspect.signature(FAMILIES[family]).parameters:
        given = {"seed": seed} | given
    name = f"{family}-{n} ({shown})" if shown else f"{family}-{n}"
    series = f"{family} ({shown})" if shown else family
    return NamedMatrix(Generated(family, n, tuple(sorted(given.items()))), name, series, family, n)


def _from_file(path: Path, pattern: str, folder: Path) -> NamedMatrix:
    name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
    # Under an ASCII locale, the name's other bytes arrive as surrogates.
    name = name.encode(errors="surrogateescape").decode(errors="replace")
    return NamedMatrix(MatrixFile(path.resolve()), one_line(name), portable(pattern))
