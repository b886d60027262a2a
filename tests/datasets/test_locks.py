import errno
import os
import signal
import socket
import subprocess
import sys

import pytest
from filelock import FileLock

from support.nodes import leave_lock, refuse_flock
from tribench._common import locks
from tribench._common.locks import LockedError, hold, holder

US = f"process {os.getpid()} on {socket.gethostname()}"
ELSEWHERE = f"process {os.getpid()} on node7"


@pytest.fixture
def path(tmp_path):
    return tmp_path / ".lock"


@pytest.fixture(params=["flock", "local flock", "ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def any_file_system(request, monkeypatch):
    monkeypatch.setattr(locks, "STALE_SECONDS", 0.15)
    if request.param != "flock":
        refuse_flock(monkeypatch, getattr(errno, request.param, None))


def test_a_held_lock_names_its_file_and_holder(path, any_file_system):
    path.touch()  # as earlier releases leave it
    with hold(path):
        assert holder(path) == US
        with pytest.raises(LockedError) as raised, hold(path, wait=False):
            pass
    assert str(raised.value) == f"{path} is held by {US}"
    assert holder(path) is None


def test_the_lock_of_a_process_killed_on_another_node_is_broken(path, any_file_system):
    leave_lock(path)
    waited_for = []
    with hold(path, wait=False, on_wait=waited_for.append):
        assert holder(path) == US
    assert set(waited_for) == {ELSEWHERE}


def test_a_lease_that_a_crash_left_empty_is_broken(path, monkeypatch):
    monkeypatch.setattr(locks, "STALE_SECONDS", 0.1)
    leave_lock(path).write_text("")
    with hold(path, wait=False):
        assert holder(path) == US


def test_a_holder_on_another_node_keeps_the_lock_while_its_heart_beats(path, monkeypatch):
    monkeypatch.setattr(locks, "STALE_SECONDS", 0.15)
    lease, beats = leave_lock(path), []

    def beat(_):
        beats.append(None)
        os.utime(lease, (len(beats), len(beats)))  # its clock is far from ours
        if len(beats) == 8:
            lease.unlink()

    with pytest.raises(LockedError, match=ELSEWHERE), hold(path, wait=False, on_wait=beat):
        pass
    with hold(path, on_wait=beat):
        assert len(beats) == 8


def test_a_suspended_holder_keeps_the_lock_and_a_killed_one_frees_it_at_once(path, monkeypatch):
    script = (
        "import sys, pathlib; from tribench._common.locks import hold\n"
        "with hold(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    refuse_flock(monkeypatch, errno.ENOSYS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGSTOP)
            with monkeypatch.context() as patch:
                patch.setattr(locks, "STALE_SECONDS", 1e-3)
                assert holder(path) == f"process {child.pid} on {socket.gethostname()}"
                with pytest.raises(LockedError), hold(path, wait=False):
                    pass
        finally:
            child.kill()
    assert holder(path) is None
    pauses = []
    with hold(path, wait=False, on_wait=pauses.append):
        assert len(pauses) <= 1  # filelock 4.2 breaks a lease in one try, and takes it in the next


def test_asking_for_the_holder_changes_nothing(path, tmp_path, monkeypatch):
    assert holder(tmp_path / "absent" / ".lock") is holder(path) is None
    assert list(tmp_path.iterdir()) == []
    lease = leave_lock(path)
    monkeypatch.setattr("fcntl.flock", lambda *_: pytest.fail("it took the lock"))
    assert holder(path) == ELSEWHERE
    for file in (lease, path, tmp_path):
        os.utime(file, (0, 0))
    assert holder(path) is None
    assert [file.stat().st_mtime for file in (lease, path, tmp_path)] == [0, 0, 0]


def test_the_lock_of_an_earlier_release_is_respected(path):
    with FileLock(path), pytest.raises(LockedError, match="another process"):  # noqa: SIM117
        with hold(path, wait=False):
            pass
