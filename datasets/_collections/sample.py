"""A seeded sample of a collection, stratified by size and kind, with a weight for each matrix."""

import bisect
import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from .entry import Entry

# Each size class but the first begins at one of these counts of nonzeros.
SIZE_CLASS_STARTS = (10**3, 10**4, 10**5, 10**6, 10**7)
# The last two classes are a quarter of SuiteSparse and nearly all of its cost, so they are drawn
# less often. That halves the time of a run, for intervals about a tenth wider.
_RATES = (1, 1, 1, 1, 0.5, 0.25)
# With one matrix in a class, nothing would show how much the class varies.
_LEAST_IN_A_CLASS = 2


def size_class(nnz: float) -> int:
    return bisect.bisect_right(SIZE_CLASS_STARTS, nnz)


def main_kind(kind: str) -> str:
    """The collection has such kinds as "subsequent structural problem" beside "structural"."""
    return re.sub(r"^(duplicate|subsequent) | sequence$| problem\b", "", kind)


def draw_sample(population: Sequence[Entry], size: int, seed: int) -> dict[Entry, float]:
    """The chosen entries, in their order, each with the number of matrices that it stands for.

    Chance comes from hashes of the seed and the names, so every machine draws the same sample,
    and a larger one holds most of a smaller.
    """
    size = min(size, len(population))
    classes = defaultdict(list)
    for entry in population:
        classes[size_class(entry.nnz)].append(entry)
    if size < len(classes):
        classes = defaultdict(list, {0: list(population)})
    weights: dict[Entry, float] = {}
    for place, quota in _allocate({k: len(v) for k, v in classes.items()}, size).items():
        chosen = _spread_over_kinds(classes[place], quota, f"{seed} {place}")
        weights |= dict.fromkeys(chosen, len(classes[place]) / quota)
    return {entry: weights[entry] for entry in population if entry in weights}


def _allocate(counts: dict[int, int], size: int) -> dict[int, int]:
    """Share out `size` in proportion to count times rate, by Sainte-Laguë's method."""
    least = min(_LEAST_IN_A_CLASS, size // len(counts))
    quotas = {place: min(least, counts[place]) for place in sorted(counts)}
    for _ in range(size - sum(quotas.values())):
        unfilled = (place for place in quotas if quotas[place] < counts[place])
        quotas[max(unfilled, key=lambda k: counts[k] * _RATES[k] / (quotas[k] + 0.5))] += 1
    return quotas


def _spread_over_kinds(entries: list[Entry], quota: int, seed: str) -> list[Entry]:
    """Each kind gets its share of the quota, rounded at random so that all have equal chances."""
    kinds = defaultdict(list)
    for entry in entries:
        kinds[main_kind(entry.kind)].append(entry)
    chosen: list[Entry] = []
    due = _uniform(seed, "")
    for kind in sorted(kinds, key=lambda kind: _uniform(seed, f"kind {kind}")):
        due += Fraction(quota * len(kinds[kind]), len(entries))
        shuffled = sorted(kinds[kind], key=lambda entry: _uniform(seed, entry.id))
        chosen += shuffled[: math.floor(due) - len(chosen)]
    return chosen


def _uniform(seed: str, name: str) -> Fraction:
    digest = hashlib.sha256(f"{seed} {name}".encode()).digest()
    return Fraction(int.from_bytes(digest[:8]), 2**64)
