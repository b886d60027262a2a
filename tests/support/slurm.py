"""A SLURM of one node, on loopback, that keeps all its files in one folder."""

import getpass
import os
import secrets
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from .study import wait_until

_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
# The node claims more than it has, since the jobs of a test mostly sleep.
_CONFIG = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
KillWait=10
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=64000
PartitionName=batch Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _says(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


@contextmanager
def slurm(folder, monkeypatch):
    """While it runs, sbatch and its like talk to it. `folder` must have a short path."""
    if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
        pytest.fail(f"install slurm-wlm and munge: there is no {missing[0]}")
    if os.geteuid() != 0:
        pytest.fail("slurmd needs root")
    host = socket.gethostname().partition(".")[0]
    if not socket.gethostbyname(host).startswith("127."):
        pytest.fail(f"SLURM listens at the address of {host}, so that must be a loopback one")
    ports = [_free_port(), _free_port()]
    config = _CONFIG.format(host=host, ports=ports, user=getpass.getuser(), folder=folder)
    (folder / "slurm.conf").write_text(config)
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(secrets.token_bytes(128))
    monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]

    with ExitStack() as running:

        def start(*command):
            log = running.enter_context((folder / f"{command[0]}.log").open("w"))
            process = running.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            running.callback(process.terminate)

        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, 30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: _says("sinfo", "--noheader", "--format=%T") == "idle", 60)
        try:
            yield
        finally:
            _says("scancel", "--me")
            wait_until(lambda: not _says("squeue", "--noheader"), 60)


def jobs_that_timed_out():
    return len(_says("squeue", "--noheader", "--states=TIMEOUT", "--array").splitlines())
