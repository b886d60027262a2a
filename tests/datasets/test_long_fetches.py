"""Work on a huge matrix shows that it is alive, and outlasts other users of the cache."""

import errno
import os
import threading

import numpy as np
import pytest

from support.mirror import archive_bytes, status
from support.nodes import leave_lock, refuse_flock
from tribench._common import locks
from tribench.datasets import MatrixFileError, UnavailableError
from tribench.datasets._collections import (
    cache,
    fetch,
    is_cached,
    load,
    progress,
    resolve,
    retrieval,
)
from tribench.datasets._formats import archive, detect

A = np.random.default_rng(0).standard_normal((100, 100))
ARCHIVE = "/MM/G/a.tar.gz"


@pytest.fixture
def entry(mirror):
    mirror.add("G/a", A)
    mirror.add("G/b", A)
    return resolve("G/a")


def lock_of(path):
    return path.with_name(path.name + ".lock")


def test_an_evicted_matrix_reports_its_download_its_check_and_its_hashing(
    mirror, server, monkeypatch
):
    for module in (progress, retrieval):
        monkeypatch.setattr(module, "BLOCK_BYTES", 4096)
    # Several times the 128 KB that gzip reads at once, from Python 3.12.
    mirror.add("G/a", np.random.default_rng(0).standard_normal((200, 200)))
    entry = resolve("G/a")
    path = fetch(entry)
    size, seen = path.stat().st_size, []
    path.unlink()
    assert load(entry, progress=lambda *state: seen.append(state)).matrix.nnz == 40_000
    assert {total for _, total in seen} == {size}
    assert np.count_nonzero(np.diff([done for done, _ in seen]) < 0) == 2


def test_parsing_reports_while_it_computes(entry, monkeypatch):
    fetch(entry)
    heard, read_text = threading.Event(), archive.read_text

    def until_heard(*arguments):
        for _ in range(20_000):
            if not heard.is_set():
                sum(range(50_000))
        return read_text(*arguments)

    monkeypatch.setattr(progress, "TICK_SECONDS", 0.01)
    monkeypatch.setattr(archive, "read_text", until_heard)
    load(entry, progress=lambda *_: heard.set())
    assert heard.is_set()


def test_a_hung_read_reports_nothing(monkeypatch):
    monkeypatch.setattr(progress, "TICK_SECONDS", 0.01)
    for clock in ("process_time", "thread_time"):
        monkeypatch.setattr(progress.time, clock, lambda: 1.0)
    heard = threading.Event()
    with progress.while_busy(lambda *_: heard.set(), 0):
        assert not heard.wait(0.05)


@pytest.mark.parametrize("retrieve", [fetch, load])
def test_a_lock_left_by_another_node_is_named_and_then_broken(entry, monkeypatch, caplog, retrieve):
    refuse_flock(monkeypatch, errno.ENOSYS)
    monkeypatch.setattr(locks, "STALE_SECONDS", 0.15)
    monkeypatch.setattr(cache, "QUIET_WAIT_SECONDS", 0)
    path, seen = fetch(entry), []
    path.unlink()
    leave_lock(lock_of(path))
    retrieve(entry, progress=lambda *state: seen.append(state))
    assert caplog.messages == [
        f"waiting for process {os.getpid()} on node7, which holds {lock_of(path)}"
    ]
    assert seen[0] == (0, None)
    assert is_cached(entry)


def test_eviction_spares_a_locked_file_but_not_one_whose_holder_is_dead(entry, monkeypatch):
    monkeypatch.setattr(locks, "STALE_SECONDS", 0.15)
    monkeypatch.setenv("TRIBENCH_CACHE_GB", "0")
    path = fetch(entry)
    with locks.hold(lock_of(path)):
        fetch(resolve("G/b")).unlink()
    assert is_cached(entry)
    leave_lock(lock_of(path))
    fetch(resolve("G/b"))
    assert not is_cached(entry)


@pytest.mark.parametrize(
    ("module", "step"),
    [(retrieval, "read_system"), (detect, "read_archive"), (archive, "read_text")],
)
def test_a_matrix_over_the_cap_loads_though_another_shard_evicts_it(
    entry, monkeypatch, module, step
):
    monkeypatch.setenv("TRIBENCH_CACHE_GB", "1e-6")
    fetch(entry)
    original = getattr(module, step)

    def after_eviction(*arguments, **options):
        monkeypatch.setattr(module, step, original)
        fetch(resolve("G/b"))
        assert not is_cached(entry)
        return original(*arguments, **options)

    monkeypatch.setattr(module, step, after_eviction)
    assert np.array_equal(load(entry).matrix.toarray(), A)


def test_a_check_that_is_interrupted_costs_no_second_download(server, entry):
    seen = []

    def interrupt_the_check(done, total):
        if total in seen:
            raise KeyboardInterrupt
        seen.append(done)

    with pytest.raises(KeyboardInterrupt):
        fetch(entry, interrupt_the_check)
    size = fetch(entry).stat().st_size
    assert server.requests[-2:] == [(ARCHIVE, None), (ARCHIVE, f"bytes={size}-")]


def test_an_intact_file_is_kept_though_its_stored_zeros_do_not_fit(mirror):
    mirror.add("G/a", np.eye(1))
    text = b"%%MatrixMarket matrix coordinate real general\n1 1 100\n1 1 1\n" + b"1 1 0\n" * 99
    mirror.write("MM/G/a.tar.gz", archive_bytes({"a/a.mtx": text}))
    with pytest.raises(MatrixFileError, match="over the memory limit"):
        load(resolve("G/a"), max_bytes=1000)
    assert is_cached(resolve("G/a"))


def test_an_evicted_matrix_that_cannot_be_brought_back_is_unavailable(server, entry, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    fetch(entry).unlink()
    server.script[ARCHIVE] = [status(403)]
    with pytest.raises(UnavailableError, match="403"):
        load(entry)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(UnavailableError, match=r"G/a cannot be cached: .*No space"):
        load(entry)
