import os
import signal

import psutil
import pytest

from support.study import Study, is_alive, wait_until
from tribench.experiments._errors import RunError

CONFIG = """
problems: [{generator: pd, n: [3, 4, 5]}]
solvers: ["mine.py:good", "mine.py:gated"]
repeats: 1
"""


@pytest.fixture
def held(tmp_path):
    """A run whose fourth case does not end, and the processes under it."""
    study = Study(tmp_path, CONFIG)
    study.write("hold-4", "")
    with study.start() as run:
        try:
            study.wait_for_call("gated", 4)
            wait_until(lambda: len(study.rows()) == 3)
            yield study, run, [one.pid for one in psutil.Process(run.pid).children(recursive=True)]
        finally:
            run.kill()


def test_after_kill_9_the_workers_die_and_only_unfinished_cases_are_run(held):
    study, run, processes = held
    before = study.rows()
    with pytest.raises(RunError, match="another run is writing"):
        study.run()
    assert study.rows().equals(before)

    run.kill()
    wait_until(lambda: not any(map(is_alive, processes)))
    (study.folder / "hold-4").unlink()
    rows = study.run()
    assert study.called() == {("gated", 4), ("good", 5), ("gated", 5)}
    assert list(rows.status) == ["solved"] * 6
    assert rows[:3].equals(before)


def test_ctrl_c_keeps_the_rows_leaves_no_process_and_says_how_to_resume(held):
    study, run, processes = held
    os.killpg(run.pid, signal.SIGINT)
    _, said = run.communicate(timeout=60)
    assert run.returncode == 1
    assert "3 of 6 rows are kept" in said
    assert "run the same command again" in said
    assert "Traceback" not in said
    assert processes
    assert not any(map(is_alive, processes))
    assert list(study.rows().case) == [0, 1, 2]


def test_a_worker_that_is_terminated_leaves_no_row_and_its_case_is_run_again(held):
    study, *_ = held
    solving = study.wait_for_call("gated", 4)
    os.kill(solving, signal.SIGTERM)
    wait_until(lambda: not is_alive(solving))
    (study.folder / "hold-4").unlink()
    wait_until(lambda: len(study.rows()) == 6)
    assert list(study.rows().status) == ["solved"] * 6
