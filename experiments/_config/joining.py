"""One config that describes the rows of several, for the folder that merges them."""

from collections.abc import Mapping
from typing import Any

from ..._common.errors import InputError
from .model import Config, Limits, ProblemEntry, SolverEntry

# With other values of these, rows under one name would be of other problems, or measure others.
_MUST_AGREE = ("seed", "match", "distance_from")
# What a problem entry may set for itself, beside its limits.
_INHERITED = ("rhs", "rtol", "repeat_failures", "history")


def join_configs(configs: Mapping[str, Config]) -> Config:
    """The first config, with the solvers and problems of the others. Keys are their folders.

    Raises:
        InputError: They differ in a way that one table cannot show.
    """
    first = next(iter(configs.values()))
    agreed: dict[str, Any] = {}
    for key in _MUST_AGREE:
        values = {getattr(config, key): where for where, config in configs.items()}
        values.pop(None, None)
        if len(values) > 1:
            found = " and ".join(f"{_shown(value)} in {where}" for value, where in values.items())
            raise InputError(f"conflict: {key} is {found}, so their rows cannot share a table")
        agreed[key] = next(iter(values), None)
    _require_one_draw(configs)
    problems = list(first.problems)
    for config in configs.values():
        entries = (_standing_alone(entry, config, first) for entry in config.problems)
        problems += [entry for entry in entries if entry not in problems]
    return first.model_copy(
        update=agreed | {"problems": tuple(problems), "solvers": _solvers(configs)}
    )


def _shown(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _require_one_draw(configs: Mapping[str, Config]) -> None:
    """The weights of a sample hold only for the matrices that were drawn together."""
    selections = {
        where: [entry.selection for entry in config.problems if entry.selection is not None]
        for where, config in configs.items()
    }
    for where, drawn in selections.items():
        others = [other for other, own in selections.items() if own and own != drawn]
        if others and any(selection.get("sample") for selection in drawn):
            raise InputError(
                f"conflict: {where} is a sample, and {others[0]} selects other matrices, so its "
                "weights would be false. To enlarge a sample, run the larger config into its "
                "folder, which reuses the rows"
            )


def _solvers(configs: Mapping[str, Config]) -> tuple[SolverEntry, ...]:
    solvers: dict[str, tuple[SolverEntry, int, str]] = {}
    for where, config in configs.items():
        for entry in config.solvers:
            threads = entry.threads or config.threads
            known, its_threads, place = solvers.setdefault(entry.label, (entry, threads, where))
            if (known, its_threads) != (entry, threads):
                raise InputError(
                    f"conflict: the label {entry.label!r} stands for different solvers or options "
                    f"in {place} and {where}. Give one another label and run it again, which "
                    "reuses its rows"
                )
    return tuple(entry for entry, *_ in solvers.values())


def _standing_alone(entry: ProblemEntry, own: Config, joined: Config) -> ProblemEntry:
    """The entry with whatever it took from its own config, and would not get from the other."""
    update = {
        key: getattr(own, key)
        for key in _INHERITED
        if getattr(entry, key) is None and getattr(own, key) != getattr(joined, key)
    }
    if own.limits_of(entry) != joined.limits_of(entry):
        products, seconds, memory_gb = own.limits_of(entry)
        update["limits"] = Limits(products=products, seconds=seconds, memory_gb=memory_gb)
    return entry.model_copy(update=update)
