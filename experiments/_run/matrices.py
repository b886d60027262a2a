"""The matrices that each problem entry stands for, and their names."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ..._common.errors import InputError
from ...datasets._collections import Entry, Selection, draw_sample, select, without_repeats
from ...generators._registry import FAMILIES
from .._config.files import b_file, matching_files
from .._config.load import Experiment
from .._config.model import Config, ProblemEntry, portable
from .._config.user_code import UNNAMED, UserCode
from .digests import of_matrix_file
from .messages import one_line
from .right_hand_sides import BFile, count_columns
from .sources import Collected, Generated, MatrixFile, MatrixSource, OwnGenerated
from .user_digest import user_digest


@dataclass(frozen=True)
class NamedMatrix:
    source: MatrixSource
    name: str
    series: str
    kind: str = ""
    size: int | None = None
    weight: float | None = None  # how many of its collection it stands for, if the config samples
    is_seeded: bool = False  # its generator takes the config's seed
    b_file: BFile | None = None
    b_columns: int = 1

    def source_for(self, seed: int) -> MatrixSource:
        source = self.source
        if self.is_seeded and isinstance(source, OwnGenerated):
            return replace(source, parameters=source.parameters | {"seed": seed})
        if self.is_seeded and isinstance(source, Generated):
            return replace(source, parameters=tuple(sorted([*source.parameters, ("seed", seed)])))
        return source


def matrices_of(experiment: Experiment) -> list[list[NamedMatrix]]:
    """A list for each problem entry."""
    config, listed = experiment.config, []
    digest = cache(user_digest)  # a sweep has one function for many entries
    b_digest = cache(of_matrix_file)  # and many matrices may have one b
    for entry, selected in zip(config.problems, _selections(experiment), strict=True):
        if entry.generator:
            listed.append(
                [
                    _generated(entry, entry.generator, n, experiment, digest)
                    for n in entry.n or [None]
                ]
            )
        elif entry.file:
            paths = matching_files(entry.file, experiment.folder)
            listed.append([_from_file(entry, path, experiment, b_digest) for path in paths])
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
        return dict.fromkeys(
            selections[place], 1.0 if any(map(_sample_size, config.problems)) else None
        )
    taken = {
        matrix
        for other_place, other in enumerate(config.problems)
        if _is_alike(entry, other) and (other_place < place or not _sample_size(other))
        for matrix in selections[other_place]
    }
    population = [matrix for matrix in selections[place] if matrix not in taken]
    return draw_sample(population, size, config.seed[0]) if population else {}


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


def _generated(
    entry: ProblemEntry,
    use: str,
    n: int | None,
    experiment: Experiment,
    digest: Callable[[UserCode], str],
) -> NamedMatrix:
    given = entry.parameters
    source: MatrixSource
    if use in FAMILIES and n:
        family, source = use, Generated(use, n, tuple(sorted(given.items())))
        takes_seed = "seed" in inspect.signature(FAMILIES[use]).parameters
    else:
        code, signature = experiment.finder.locate(use), experiment.finder.signature(use)
        named = {"n": n} if n and signature.declares("n") else {}
        source = OwnGenerated(code, digest(code), n, (n,) if n and not named else (), named | given)
        family = entry.series if entry.series and code.function == UNNAMED else code.function
        takes_seed = signature.declares("seed")
    words = (f"{key}={portable(str(value)).removesuffix('.0')}" for key, value in given.items())
    shown = one_line(f" ({', '.join(words)})") if given else ""
    name = f"{family}-{n}{shown}" if n else family + shown
    is_seeded = takes_seed and "seed" not in given
    return NamedMatrix(source, name, family + shown, family, n, is_seeded=is_seeded)


def _from_file(
    entry: ProblemEntry, path: Path, experiment: Experiment, digest: Callable[[Path], str]
) -> NamedMatrix:
    config, folder = experiment.config, experiment.folder
    name, b, columns = _name_of(path, folder), None, 1
    if entry.b:
        b_path = b_file(entry.b, folder, path)
        b = BFile(b_path.resolve(), digest(b_path))
        if any(
            other.file == entry.file and other.b not in (None, entry.b) for other in config.problems
        ):
            name += f" with {_name_of(b_path, folder)}"
    if "provided" in (entry.rhs or config.rhs) and (b or not entry.transpose):
        columns = count_columns(path, b, entry.transpose, int(config.limits_of(entry)[2] * 1e9))
    series = portable(str(entry.file))
    return NamedMatrix(MatrixFile(path.resolve()), name, series, b_file=b, b_columns=columns)


def _name_of(path: Path, folder: Path) -> str:
    name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
    # Under an ASCII locale, the name's other bytes arrive as surrogates.
    return one_line(name.encode(errors="surrogateescape").decode(errors="replace"))
