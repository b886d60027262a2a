import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from tribench.datasets import UnavailableError
from tribench.datasets._collections import Entry, Selection, load, resolve, select, without_repeats


@pytest.fixture
def toy(mirror):
    mirror.add("A/spd", np.diag([2, 3]), kind="structural problem", positive_definite=True)
    mirror.add("A/same", np.triu(np.ones((3, 3))), kind="directed graph")
    mirror.add("B/same", [[2j, 1], [0, 1]])
    mirror.add("B/lp_wide", [[1, 2, 3, 4]], kind="linear programming problem")
    mirror.add("B/lp_tall", [[1], [2], [3], [4], [5]], present=False)
    mirror.add_nist("Old/set/spd", np.diag([2, 3]))
    mirror.add_nist("Old/set/lp__wide", [[1, 2, 3, 4]])
    mirror.add_nist("New/set/same", np.ones((4, 4)))
    mirror.add_nist("New/gone/page", None)
    return mirror


def ids(collection, **keys):
    return " ".join(entry.id for entry in select(collection, Selection(**keys)))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "A/spd A/same B/same B/lp_wide B/lp_tall"),
        ({"names": ["B/same", "spd", "a/SPD"]}, "A/spd B/same"),
        ({"names": "B/lp_*"}, "B/lp_wide B/lp_tall"),
        ({"names": "sam?"}, "A/same B/same"),
        ({"group": "A"}, "A/spd A/same"),
        ({"group": ["A", "B"], "shape": "square"}, "A/spd A/same B/same"),
        ({"kind": ["Graph", "linear prog"]}, "A/same B/lp_wide"),
        ({"shape": "rectangular"}, "B/lp_wide B/lp_tall"),
        ({"shape": "wide"}, "B/lp_wide"),
        ({"shape": "tall"}, "B/lp_tall"),
        ({"field": "real", "shape": "square"}, "A/spd A/same"),
        ({"field": "binary"}, "A/same"),
        ({"field": "complex"}, "B/same"),
        ({"positive_definite": True}, "A/spd"),
        ({"symmetric": False, "group": "A"}, "A/same"),
        ({"min_rows": 3, "max_rows": 3}, "A/same"),
        ({"min_cols": 3, "max_cols": 4}, "A/same B/lp_wide"),
        ({"min_nnz": 4, "max_nnz": 5}, "B/lp_wide B/lp_tall"),
        ({"max_nnz": 0}, ""),
    ],
)
def test_selecting_from_suitesparse(toy, keys, expected):
    assert ids("suitesparse", **keys) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"group": "Old"}, "Old/set/spd Old/set/lp__wide"),
        ({"group": "set", "min_nnz": 16}, "New/set/same"),
        ({"group": "Old/set", "shape": "wide"}, "Old/set/lp__wide"),
        ({"positive_definite": True}, "Old/set/spd"),
        ({"kind": "linear"}, "Old/set/lp__wide"),
        ({"min_rows": 3}, "New/set/same New/gone/page"),
    ],
)
def test_selecting_from_nist(toy, server, keys, expected):
    assert ids("matrixmarket", **keys) == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"names": "same"}, "ambiguous: choose A/same or B/same"),
        ({"names": "B/lp_wyde"}, "did you mean 'B/lp_wide'"),
        ({"names": "C/*"}, "no matrix"),
        ({"group": "C"}, "no group 'C'"),
        ({"kind": "directed grahp"}, "did you mean 'directed graph'"),
    ],
)
def test_what_matches_nothing_is_a_mistake(toy, keys, message):
    with pytest.raises(ValueError, match=message):
        ids("suitesparse", **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"max_nz": 1},
        {"shape": "round"},
        {"names": []},
        {"min_rows": 3, "max_rows": 2},
        {"ssgetpy": {"rows": 3}},
        {"ssgetpy": {"name": "it's"}},
    ],
)
def test_malformed_selections(keys):
    with pytest.raises(ValidationError):
        Selection(**keys)


def test_the_same_name_in_two_groups_is_kept_apart(toy):
    entries = pickle.loads(pickle.dumps([resolve("A/same"), resolve("B/same")]))
    assert [load(entry).matrix.shape for entry in entries] == [(3, 3), (2, 2)]


def test_a_nist_matrix_loads_and_a_page_in_its_place_is_unavailable(toy):
    assert load(resolve("Old/set/spd")).matrix.diagonal().tolist() == [2, 3]
    with pytest.raises(UnavailableError, match="HTML page"):
        load(resolve("New/gone/page"))


def test_a_matrix_in_both_collections_counts_once(toy):
    nist, suitesparse = select("matrixmarket", Selection()), select("suitesparse", Selection())
    assert without_repeats(nist + suitesparse) == nist[2:] + suitesparse
    assert without_repeats(nist) == nist


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("bp___200", "bp_200"),
        ("bfw62a", "bfwa62"),
        ("mhd416b", "mhdb416"),
        ("mhd1280a", "mhd1280a"),
        ("cry2500", "cryg2500"),
        ("fidap001", "ex1"),
        ("conf5.4-00l8x8-0500", "conf5_4-8x8-05"),
    ],
)
def test_renamed_matrices_count_once(old, new):
    copy = Entry("suitesparse", "G", new, 5, 5, 5)
    assert without_repeats([Entry("matrixmarket", "C/s", old, 5, 5, 5), copy]) == [copy]


@pytest.mark.parametrize("group", ["../..", "A/B", "..", "/tmp", "A\\B"])
def test_an_unsafe_group_in_the_index_is_refused(toy, group):
    toy.add_index_line(f"{group},x,1,1,1,1,0,0,0,1,1,test problem,1")
    with pytest.warns(UserWarning, match="not a safe name"):
        assert len(select("suitesparse", Selection())) == 5
