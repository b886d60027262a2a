import hashlib
import os
import subprocess
import sys
import threading

import httpx
import numpy as np
import pytest

from support.mirror import HTML_PAGE, archive_bytes, cut_short, mtx_bytes, serve, status, whole
from tribench.datasets import MatrixFileError, UnavailableError
from tribench.datasets._collections import (
    cached_digest,
    fetch,
    http,
    is_cached,
    load,
    resolve,
    retry,
)

A = np.random.default_rng(0).standard_normal((20, 20))
ARCHIVE = "/MM/G/a.tar.gz"


@pytest.fixture
def entry(mirror, server):
    mirror.add("G/a", A)
    entry = resolve("G/a")
    server.requests.clear()
    return entry


@pytest.fixture
def content(mirror, entry):
    return (mirror.folder / ARCHIVE[1:]).read_bytes()


@pytest.fixture
def attempts(monkeypatch):
    """The requests that the client sets out to make, whether or not they arrive."""
    made, send = [], httpx.Client.send
    monkeypatch.setattr(httpx.Client, "send", lambda *a, **k: made.append(a) or send(*a, **k))
    return made


def test_a_failure_then_half_an_archive_then_the_rest(server, entry, content):
    server.script[ARCHIVE] = [status(503), cut_short]
    progress = []
    assert fetch(entry, lambda *state: progress.append(state)).read_bytes() == content
    assert [asked for _, asked in server.requests] == [None, None, f"bytes={len(content) // 2}-"]
    assert progress[-1] == (len(content), len(content))
    assert cached_digest(entry) == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize(
    "answers",
    [
        lambda content: [status(200, content[:500])],
        lambda content: [status(200, HTML_PAGE)],
        lambda content: [cut_short, status(200, content)],
        lambda content: [cut_short, status(206, content)],
        lambda content: [cut_short, status(416, b"")],
        lambda content: [status(200, content, {"Content-Encoding": "gzip"})],
    ],
    ids=["half", "page", "range ignored", "wrong range", "range refused", "labelled gzip"],
)
def test_servers_that_misbehave_once(server, entry, content, answers):
    server.script[ARCHIVE] = answers(content)
    assert fetch(entry).read_bytes() == content


def test_an_interrupted_download_resumes_in_the_next_run(server, entry, content):
    server.script[ARCHIVE] = [cut_short, *[status(503)] * retry.ATTEMPTS]
    with pytest.raises(UnavailableError, match="503"):
        fetch(entry)
    assert not is_cached(entry)
    assert fetch(entry).read_bytes() == content
    assert server.requests[-1] == (ARCHIVE, f"bytes={len(content) // 2}-")


def test_a_redirect_to_another_server(mirror, server, entry, content):
    with serve(mirror.folder) as other:
        server.script[ARCHIVE] = [status(301, headers={"Location": other.url + ARCHIVE})]
        assert fetch(entry).read_bytes() == content
    assert other.requests == [(ARCHIVE, None)]


@pytest.mark.parametrize(
    ("answer", "cause", "requests"),
    [
        (status(404), "not found", 1),
        (status(300), "HTTP 300", 1),
        (status(200), "HTML page", retry.ATTEMPTS),
        (cut_short, "broke off", retry.ATTEMPTS + 1),
        (status(200, b"", {"Content-Length": 10**15}), "bytes long", 1),
        (status(200, archive_bytes({"a/a.mtx": mtx_bytes(A[1:])})), "the index says 20 x 20", 1),
        (status(200, archive_bytes({"a/a.mtx": mtx_bytes(np.tril(A))})), "with 210 nonzeros", 1),
        (status(200, archive_bytes({"a/a.mtx": mtx_bytes(A), "../x": b""})), "outside", 1),
    ],
)
def test_a_bad_answer_never_enters_the_cache(server, entry, tmp_path, answer, cause, requests):
    server.script[ARCHIVE] = [answer] * 10
    with pytest.raises(UnavailableError, match=cause):
        load(entry)
    assert (is_cached(entry), cached_digest(entry)) == (False, None)
    assert len(server.requests) == requests
    assert not list(tmp_path.rglob("x"))


def test_a_matrix_over_the_memory_limit_is_not_downloaded(server, entry):
    with pytest.raises(MatrixFileError, match=r"G/a: .* over the memory limit"):
        load(entry, max_bytes=1000)
    assert server.requests == []


def test_a_dead_host_gets_one_attempt_for_each_further_matrix(mirror, server, entry, attempts):
    server.shutdown()
    server.server_close()
    for _ in range(4):
        with pytest.raises(UnavailableError, match="cannot reach"):
            fetch(entry)
    assert len(attempts) == retry.ATTEMPTS + 3


def test_a_silent_host_is_left_alone_for_a_while(server, entry, monkeypatch, attempts):
    monkeypatch.setattr(http, "TIMEOUT", 0.05)
    released = threading.Event()
    server.script[ARCHIVE] = [lambda request, content: released.wait(10)] * 10
    for _ in range(4):
        with pytest.raises(UnavailableError, match="timed out"):
            fetch(entry)
    released.set()
    assert len(attempts) == retry.ATTEMPTS


def test_a_host_that_recovers_earns_its_retries_back(server, entry, content):
    server.script[ARCHIVE] = [status(500)] * (3 * retry.ATTEMPTS + 1) + [status(404), status(500)]
    for cause in ["500"] * 4 + ["404"]:
        with pytest.raises(UnavailableError, match=cause):
            fetch(entry)
    assert fetch(entry).read_bytes() == content


def test_messages_leave_out_a_mirrors_password(server, entry, monkeypatch):
    monkeypatch.setenv("TRIBENCH_SUITESPARSE_URL", server.url.replace("//", "//me:secret@"))
    server.script[ARCHIVE] = [status(404)]
    with pytest.raises(UnavailableError, match=f"^{server.url}{ARCHIVE}: not found"):
        fetch(entry)


def test_several_processes_share_one_download(server, entry):
    script = (
        "from tribench.datasets._collections import load, resolve;"
        "entry = resolve('G/a'); print(flush=True); input(); print(load(entry).matrix.nnz)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = [subprocess.Popen([sys.executable, "-c", script], **pipes) for _ in range(2)]
    server.script[ARCHIVE] = [lambda *answer: threading.Event().wait(0.3) or whole(*answer)]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        os.write(worker.stdin.fileno(), b"\n")
    assert [worker.communicate()[0] for worker in workers] == ["400\n"] * 2
    assert server.requests == [(ARCHIVE, None)]
