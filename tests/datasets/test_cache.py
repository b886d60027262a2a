import gzip
import os
import shutil

import numpy as np
import pytest
from scipy import sparse

from support.mirror import Mirror, archive_bytes, mtx_bytes, status
from tribench.datasets import UnavailableError
from tribench.datasets._collections import cached_digest, fetch, is_cached, load, resolve

A = np.random.default_rng(0).standard_normal((20, 20))
INDEX = "/files/ssstats.csv"


def make_old(*paths):
    for path in paths:
        os.utime(path, (0, 0))


def test_the_next_run_works_offline_even_with_an_old_index(mirror, server, tmp_path):
    mirror.add("G/a", A, b=np.ones(20))
    mirror.add_nist("C/s/n", A[:3])
    fetch(resolve("G/a")), fetch(resolve("C/s/n"))
    server.shutdown()
    server.server_close()
    make_old(*(tmp_path / "cache").rglob("*"))
    assert load(resolve("G/a")).b.tolist() == [1] * 20
    assert load(resolve("C/s/n")).matrix.shape == (resolve("C/s/n").rows, 20) == (3, 20)


def test_the_cache_outlives_a_mirror_in_a_folder(mirror, monkeypatch):
    mirror.add("G/a", A)
    fetch(resolve("G/a"))
    shutil.rmtree(mirror.folder)
    monkeypatch.setenv("TRIBENCH_SUITESPARSE_URL", mirror.folder.as_uri())
    assert load(resolve("G/a")).matrix.nnz == 400


def test_an_index_is_refreshed_when_old_but_never_by_a_broken_one(mirror, server, tmp_path):
    mirror.add("G/a", A)
    resolve("a"), resolve("a")
    assert len(server.requests) == 1
    mirror.add("G/b", A)
    make_old(*(tmp_path / "cache").rglob("ssstats.csv"))
    server.script[INDEX] = [status(200), status(200, b"2\ndate\n"), status(404)]
    assert resolve("a").id == "G/a"
    assert resolve("b").id == "G/b"


def test_no_index_at_all_says_how_to_name_a_mirror(mirror):
    with pytest.raises(UnavailableError, match=r"not a folder.*TRIBENCH_SUITESPARSE_URL"):
        resolve("G/a")


def test_mirrors_do_not_share_files(mirror, tmp_path, monkeypatch):
    other = Mirror(tmp_path / "other")
    for source, scale in ((mirror, 1), (other, 2)):
        source.add("G/a", scale * A)
        source.use(monkeypatch, tmp_path)
        assert cached_digest(resolve("G/a")) is None
        assert load(resolve("G/a")).matrix[0, 0] == scale * A[0, 0]


def test_a_damaged_file_in_the_cache_is_fetched_again(mirror):
    mirror.add("G/a", A)
    path = fetch(resolve("G/a"))
    path.write_bytes(path.read_bytes()[:-30])
    assert load(resolve("G/a")).matrix.nnz == 400


def test_the_cap_evicts_what_was_used_longest_ago_and_remembers_its_digest(mirror, monkeypatch):
    for name in "abc":
        mirror.add(f"G/{name}", A)
    a, b, c = map(resolve, "abc")
    monkeypatch.setenv("TRIBENCH_CACHE_GB", str(2.5e-9 * fetch(a).stat().st_size))
    make_old(fetch(a), fetch(b))
    digest = cached_digest(b)
    load(a), load(c)
    assert [is_cached(entry) for entry in (a, b, c)] == [True, False, True]
    assert cached_digest(b) == digest is not None

    monkeypatch.setenv("TRIBENCH_CACHE_GB", "0")
    assert load(b).matrix.nnz == 400
    assert [is_cached(entry) for entry in (a, b, c)] == [False, True, False]


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("TRIBENCH_CACHE_GB", "ten"),
        ("TRIBENCH_CACHE_GB", "-1"),
        ("TRIBENCH_SUITESPARSE_URL", "ftp://127.0.0.1"),
    ],
)
def test_a_bad_setting_is_named(mirror, monkeypatch, variable, value):
    mirror.add("G/a", A)
    monkeypatch.setenv(variable, value)
    with pytest.raises(ValueError, match=variable):
        fetch(resolve("G/a"))


def test_a_cache_of_another_format_is_refused_untouched(mirror, tmp_path):
    mirror.add("G/a", A)
    marker = tmp_path / "cache/matrices/format"
    marker.parent.mkdir(parents=True)
    marker.write_text("2\n")
    with pytest.raises(ValueError, match="has format '2'"):
        resolve("G/a")
    assert list(marker.parent.iterdir()) == [marker]
    assert marker.read_text() == "2\n"


def test_nists_right_hand_side_is_fetched_once_and_only_when_needed(mirror, server):
    B = np.arange(40.0).reshape(20, 2)
    mirror.add_nist("C/s/with", A), mirror.add_nist("C/s/without", A)
    mirror.write("pub/MatrixMarket2/C/s/with_rhs1.mtx.gz", gzip.compress(mtx_bytes(B)))
    server.script["/pub/MatrixMarket2/C/s/without_rhs1.mtx.gz"] = [status(300)]
    assert load(resolve("C/s/with")).b is None
    assert not any("rhs1" in path for path, _ in server.requests)
    for _ in range(2):
        assert load(resolve("C/s/with"), needs_b=True).b.tolist() == B[:, 0].tolist()
        assert load(resolve("C/s/with"), needs_b=True, all_columns=True).b.tolist() == B.tolist()
        assert load(resolve("C/s/without"), needs_b=True).b is None
    assert sum("rhs1" in path for path, _ in server.requests) == 2


def test_a_right_hand_side_that_cannot_be_reached_is_not_called_absent(mirror, server):
    mirror.add_nist("C/s/n", A)
    server.script["/pub/MatrixMarket2/C/s/n_rhs1.mtx.gz"] = [status(403)]
    with pytest.raises(UnavailableError, match="403"):
        load(resolve("C/s/n"), needs_b=True)


def test_all_columns_of_a_b_whether_or_not_it_was_cached(mirror):
    mirror.add("G/a", A)
    members = {"a/a.mtx": mtx_bytes(sparse.coo_array(A)), "a/a_b.mtx": mtx_bytes(np.ones((20, 3)))}
    mirror.write("MM/G/a.tar.gz", archive_bytes(members))
    shapes = [load(resolve("G/a"), all_columns=flag).b.shape for flag in (True, True, False)]
    assert shapes == [(20, 3), (20, 3), (20,)]
