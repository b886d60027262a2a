from collections import Counter

import numpy as np
import pytest

from support.shared import MIRROR, needs_mirror
from tribench._common.errors import InputError
from tribench.datasets import UnavailableError
from tribench.datasets._collections import Entry, Selection, draw_sample, select
from tribench.datasets._collections.query import reference_names
from tribench.datasets._collections.sample import size_class

KINDS = ("structural problem", "subsequent structural problem", "directed graph", "rare")
POPULATION = [
    Entry("suitesparse", "G", f"m{i}", 9, 9, 10 ** (2 + i % 6), KINDS[3 if i < 6 else i // 6 % 3])
    for i in range(120)
]


def names(**keys):
    return [entry.id for entry in select("suitesparse", Selection(**keys))]


@pytest.mark.parametrize("size", [1, 5, 6, 13, 60, 119, 120, 500])
def test_a_sample_has_its_size_and_stands_for_the_whole(size):
    sample = draw_sample(POPULATION, size, seed=3)
    assert len(sample) == min(size, 120)
    assert sum(sample.values()) == pytest.approx(120)
    assert list(sample) == [entry for entry in POPULATION if entry in sample]


def test_a_weight_is_one_over_the_chance_of_being_drawn():
    seeds, represented = 600, Counter()
    for seed in range(seeds):
        represented.update(draw_sample(POPULATION, 45, seed))
    means = np.array([represented[entry] / seeds for entry in POPULATION])
    assert np.abs(means - 1).max() < 0.4  # four standard deviations, at the largest weight
    assert means[:6].mean() == pytest.approx(1, abs=0.1)  # the rare kind


def test_each_size_is_drawn_with_its_kinds_in_proportion_and_the_dearest_less_often():
    for seed in range(20):
        sample = draw_sample(POPULATION, 57, seed)
        sizes = Counter(size_class(entry.nnz) for entry in sample)
        assert sizes == {0: 12, 1: 12, 2: 12, 3: 12, 4: 6, 5: 3}
        graphs = Counter(entry.nnz for entry in sample if entry.kind == "directed graph")
        assert {graphs[10**power] for power in range(2, 6)} <= {3, 4}  # 6 of 20, times 12


def test_the_seed_alone_decides_and_a_larger_sample_holds_most_of_a_smaller():
    sample = draw_sample(POPULATION, 30, 1)
    assert draw_sample(POPULATION[::-1], 30, 1) == sample != draw_sample(POPULATION, 30, 2)
    assert len(sample.keys() & draw_sample(POPULATION, 60, 1).keys()) >= 28


def test_the_reference_set_is_the_same_from_any_source_and_names_can_be_excluded(mirror):
    mirror.add("Toy/new", np.eye(2))
    with pytest.raises(UnavailableError, match="no matrix of the reference set"):
        names(reference=True)
    for name in ("Bai/olm500", "HB/west0067", "HB/unheard-of"):
        mirror.add(name, np.eye(2))
    assert names(reference=True) == ["Bai/olm500", "HB/west0067"]
    assert names(reference=False) == ["Toy/new", "HB/unheard-of"]
    assert names(exclude=["hb/*", "new"]) == names(reference=True, exclude="west0067")
    assert len(names(exclude=[])) == 4
    with pytest.raises(InputError, match="did you mean 'HB/west0067'"):
        names(exclude="HB/west067")


@needs_mirror
def test_the_reference_set_is_what_the_mirror_holds():
    held = {f"{path.parent.name}/{path.name[:-7]}" for path in MIRROR.glob("MM/*/*.tar.gz")}
    assert reference_names() == held
