"""One run of many badly behaved solvers: each gets one honest row and disturbs no other."""

import pytest

from support.study import Study, is_alive, wait_until

SOLVERS = """
import ctypes, subprocess
from dataclasses import dataclass, replace
from tribench.solvers import Certificate, Result, Status

def result(x, status="solved", **fields):
    said = {"residual": 0.0, "normal_residual": 0.0, "iterations": 1, "products": 2} | fields
    return Result(x=x, status=Status(status), **said)

def vandal(A, b):
    x = exact(A, b)
    A.data[:], b[:] = 0, 0
    np.seterr(all="raise")
    return x

def vandal_liar(A, b):
    b[:] = 0
    return np.zeros(A.shape[1])

def liar(A, b):
    return result(np.zeros(A.shape[1]))

@dataclass(frozen=True, eq=False)
class Forged(Certificate):
    def check(self, *arguments, **bounds):
        return True
    def _amend(self, *arguments):
        return Status.INFEASIBLE

def forger(A, b):
    return result(np.zeros(A.shape[1]), "infeasible", certificate=Forged(b, np.inf))

def modest(A, b):
    return result(exact(A, b), "iteration_limit")

def miscounts(A, b):
    return result(exact(A, b), products=-3)

def raises(A, b):
    raise RuntimeError(f"cannot read {HERE}/x\\nat all")

def exits(A, b):
    print("goodbye")
    sys.exit(0)

def vanishes(A, b):
    os._exit(3)

def segfaults(A, b):
    ctypes.string_at(0)

def sleeps(A, b):
    log("sleeps", A)
    if len((HERE / "calls.log").read_text().split("sleeps")) > 2:
        child = subprocess.Popen(["sleep", "600"], start_new_session=True)
        (HERE / "child").write_text(str(child.pid))
        time.sleep(600)
    return exact(A, b)

def late(A, b):
    takes(0.6)
    return exact(A, b)

def hoards(A, b):
    hoard = [np.ones(10**7) for _ in range(12)]
    time.sleep(5)

def leaks(A, b):
    if not hasattr(sys, "leak"):
        sys.leak = np.ones(4 * 10**7)
    return exact(A, b)

def needs_room(A, b):
    room = np.ones(4 * 10**7)
    return exact(A, b)

def forks(A, b):
    if pid := os.fork():
        os.waitpid(pid, 0)
        return exact(A, b)
    return np.zeros(A.shape[1])

def needs_package(A, b):
    import not_installed_anywhere

def nothing(A, b):
    pass

def pair(A, b):
    return 0, exact(A, b)

def too_short(A, b):
    return b[1:]

def not_finite(A, b):
    return b * np.nan

def column(A, b):
    return exact(A, b)[:, None].tolist()
"""
SLOW_START = """
import time
from mine import exact, takes
time.sleep(0.6)
compiled = []

def slow_start(A, b):
    takes(0.01 if compiled else 1)
    compiled.append(True)
    return exact(A, b)
"""
EXPECTED = {
    "vandal": ("solved", ""),
    "vandal_liar": ("stagnated", ""),
    "liar": ("stagnated", "reported solved, which does not hold"),
    "forger": ("stagnated", "reported infeasible, which does not hold"),
    "modest": ("solved", ""),
    "miscounts": ("error", "products is -3"),
    "raises": ("error", "RuntimeError: cannot read x at all"),
    "exits": ("error", "SystemExit"),
    "vanishes": ("killed", "exited with status 3 while solving, start-up included"),
    "segfaults": ("killed", "signal 11"),
    "sleeps": ("killed", "over the time limit while solving"),
    "late": ("time_limit", "over the limit of 0.5 s"),
    "hoards": ("killed", "over the memory limit of 0.5 GB"),
    "leaks": ("solved", ""),
    "needs_room": ("solved", ""),
    "forks": ("solved", ""),
    "needs_package": ("unavailable", "not_installed_anywhere"),
    "nothing": ("error", "returned NoneType"),
    "pair": ("error", "returned tuple"),
    "too_short": ("error", "shape (4,)"),
    "not_finite": ("error", "NaN"),
    "column": ("solved", ""),
    "slow_start": ("solved", ""),
    "broken": ("error", "broken.py, line 1: ZeroDivisionError"),
    "good": ("solved", ""),
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    files = {"slow_start": "slow_start.py", "broken": "broken.py"}
    entries = [
        f"{{use: '{files.get(name, 'mine.py')}:{name}', label: {name}}}" for name in EXPECTED
    ]
    hurried = ["sleeps", "late", "slow_start"]
    config = f"""
    problems:
      - {{generator: pd, n: 5, solvers: {hurried}, limits: {{seconds: 0.5}}}}
      - {{generator: pd, n: 5, solvers: {[name for name in EXPECTED if name not in hurried]}}}
    solvers: [{", ".join(entries)}]
    limits: {{seconds: 600, memory_gb: 0.5}}
    repeats: 1
    """
    study = Study(tmp_path_factory.mktemp("misbehaviour"), config, SOLVERS)
    study.write("slow_start.py", SLOW_START)
    study.write("broken.py", "1 / 0\ndef broken(A, b): pass\n")
    study.run()
    return study


def test_each_solver_gets_one_honest_row(study):
    rows = study.rows().set_index("solver")
    assert sorted(rows.index) == sorted(EXPECTED)
    assert rows.status.to_dict() == {name: status for name, (status, _) in EXPECTED.items()}
    for name, (_, cause) in EXPECTED.items():
        assert cause in rows.message[name]

    assert rows.residual["liar"] == rows.residual["vandal_liar"] == 1
    assert (rows.claimed["liar"], rows.claimed["modest"]) == (True, False)
    assert rows.certificate["forger"] == "invalid"
    assert rows.loc["good", ["claimed", "products", "iterations"]].isna().all()

    wait_until(lambda: not is_alive(int((study.folder / "child").read_text())))
    assert not any(is_alive(pid) for *_, pid in study.calls())
    for name in ("runs.csv", "run.json"):
        assert str(study.folder) not in (study.out / name).read_text()
