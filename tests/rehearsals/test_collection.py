"""A whole run on a stand-in collection, served on loopback to a cache that cannot hold it.

REHEARSAL_COLLECTION names a folder that `python -m support.stand_in` has filled, to save the wait.
"""

import contextlib
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from support import stand_in
from support.command import TRIBENCH, assert_same_results, status, tribench
from support.dask_cluster import local_cluster
from support.mirror import serve
from support.study import wait_until
from tribench.experiments._store.reading import read_run

# No run meets a tolerance of 0, so nearly all spend their budgets.
CONFIG = """
name: rehearsal
problems: [{suitesparse: {}}]
rhs: random-solution
solvers: [cta, gmres, scipy-lsqr]
rtol: 0
limits: {products: 200, seconds: 600, memory_gb: 6}
repeats: 1
history: false
report: {study: collection}
"""
CACHE_GB = 0.05
SHARDS = 3
SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600}


class Stage(NamedTuple):
    folder: Path
    site: Path
    server: object

    def start(self, out, *arguments):
        """With a cache of its own for each name of a folder, which shards share."""
        cache = self.folder / f"cache-{out.partition('-')[0]}"
        environment = os.environ | {
            "TRIBENCH_SUITESPARSE_URL": self.server.url,
            "TRIBENCH_CACHE": str(cache),
            "TRIBENCH_CACHE_GB": str(CACHE_GB),
            "no_proxy": "127.0.0.1",
        }
        command = [*TRIBENCH, "run", "rehearsal.yaml", "--out", out, "--no-report", *arguments]
        with (self.folder / f"{out}.log").open("a") as log:
            return subprocess.Popen(
                command, cwd=self.folder, env=environment, stdout=log, stderr=log
            )

    def rows(self, out):
        return read_run(self.folder / out).rows

    def wait_for_rows(self, out, count):
        wait_until(lambda: (self.folder / out / "runs.csv").exists())
        wait_until(lambda: len(self.rows(out)) >= count, 1200)


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rehearsal")
    if not (site := os.environ.get("REHEARSAL_COLLECTION")):
        stand_in.write(site := folder / "site")
    (folder / "rehearsal.yaml").write_text(CONFIG)
    with serve(site) as server:
        yield Stage(folder, Path(site), server)


@pytest.fixture(scope="module")
def plain(stage):
    """The rows of one undisturbed run, and its seconds. The kernels are compiled beforehand."""
    small = ("--set", "problems.0.suitesparse.max_nnz=1e5")
    assert stage.start("warm", *small).wait() == 0
    began = time.monotonic()
    assert stage.start("plain").wait() == 0
    return stage.rows("plain"), time.monotonic() - began


def test_the_time_is_within_a_factor_of_two_of_the_estimate(stage, plain):
    rows, seconds = plain
    assert rows["nnz"].max() == 5e7
    assert set(rows["status"]).isdisjoint({"error", "killed", "unavailable", "time_limit"})
    spent = rows["products"] >= 0.9 * rows["budget"]
    assert rows["seconds"][spent].sum() > 0.9 * rows["seconds"].sum()
    said = (stage.folder / "plain.log").read_text()
    number, unit = re.search(r"Time: at most about ([\d.]+) (second|minute|hour)", said).groups()
    estimate = float(number) * SECONDS_IN[unit]
    print(f"estimated {estimate:.0f} s, and took {seconds:.0f} s")
    assert 0.5 <= seconds / estimate <= 2

    archives = [path.stat().st_size for path in stage.site.rglob("*.tar.gz")]
    kept = sum(path.stat().st_size for path in (stage.folder / "cache-plain").rglob("*.tar.gz"))
    assert kept <= max(CACHE_GB * 1e9, max(archives)) < sum(archives)


def kill_tree(process, ending):
    """As a batch system does at the wall time, but with the solver's process first."""
    root = psutil.Process(process.pid)
    for member in [*reversed(root.children(recursive=True)), root]:
        with contextlib.suppress(psutil.NoSuchProcess):
            member.send_signal(ending)
    process.wait()


def assert_kept(earlier, later):
    """A case that was run again would have another time."""
    assert list(later["seconds"][earlier["case"]].fillna(0)) == list(earlier["seconds"].fillna(0))


def test_shards_that_are_killed_on_the_way_merge_to_the_same_rows(stage, plain):
    def start(shard, *more):
        return stage.start(f"shard-{shard}", "--shard", f"{shard}/{SHARDS}", *more)

    before = {}
    # The first shard is the largest matrix alone, and runs beside the others on one cache.
    largest = start(1)
    for shard, ending in ((2, signal.SIGKILL), (3, signal.SIGTERM)):
        run = start(shard)
        stage.wait_for_rows(f"shard-{shard}", 12)
        assert status(stage.folder / f"shard-{shard}")["state"] == "running"
        kill_tree(run, ending)
        assert status(stage.folder / f"shard-{shard}")["state"] == "stopped"
        before[shard] = stage.rows(f"shard-{shard}")
        assert "killed" not in set(before[shard]["status"])
    stage.wait_for_rows("shard-1", 1)
    max(psutil.Process(largest.pid).children(), key=lambda one: one.memory_info().rss).kill()
    assert [start(2).wait(), start(3).wait(), largest.wait()] == [0, 0, 0]
    assert status(stage.folder / "shard-1")["statuses"]["killed"] == 1
    assert start(1, "--retry").wait() == 0

    shards = [stage.folder / f"shard-{shard}" for shard in range(1, SHARDS + 1)]
    assert tribench("merge", *shards, "--out", stage.folder / "merged").exit_code == 0
    merged = stage.rows("merged")
    assert_same_results(merged, plain[0])
    for rows in before.values():
        assert_kept(rows, merged)


def test_dask_with_a_killed_worker_and_a_killed_client_gives_the_same_rows(
    stage, plain, monkeypatch
):
    for name in ("TRIBENCH_SUITESPARSE_URL", "TRIBENCH_CACHE"):  # the client's are to be used
        monkeypatch.delenv(name)
    with local_cluster(stage.folder / "dask-files") as cluster:
        on_dask = ("--scheduler", cluster.scheduler_address)
        run = stage.start("dask", *on_dask)
        stage.wait_for_rows("dask", 30)
        run.kill()
        run.wait()
        before = stage.rows("dask")
        run = stage.start("dask", *on_dask)
        for count in (80, len(plain[0]) - 2):
            stage.wait_for_rows("dask", count)
            for nanny in cluster.workers.values():
                os.kill(nanny.pid, signal.SIGKILL)
        assert run.wait() == 0
    rows = stage.rows("dask")
    assert_same_results(rows, plain[0])
    assert_kept(before, rows)
