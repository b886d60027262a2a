"""What a built-in solver does only once stays out of its recorded time."""

import sys
from types import SimpleNamespace

import pytest
from threadpoolctl import ThreadpoolController

from support.study import Study
from tribench import baselines
from tribench.experiments._run.messages import Call
from tribench.experiments._run.plan import plan
from tribench.experiments._run.worker.stopwatch import Reading
from tribench.experiments._run.worker.worker import Worker


@pytest.mark.parametrize(
    ("preconditioner", "imports", "orders"),
    [("none", False, [5, 5]), ("amg", False, [100, 5]), ("amg", True, [100, 5, 5])],
)
def test_set_up_is_warmed_on_a_stand_in_and_a_call_that_imports_is_made_again(
    tmp_path, monkeypatch, preconditioner, imports, orders
):
    solver = f"{{use: gmres, preconditioner: {preconditioner}}}"
    config = f"problems: [{{generator: pd, n: 5}}]\nsolvers: [{solver}]"
    (problem,) = plan(Study(tmp_path, config).load())
    seen = []

    def gmres(A, b, preconditioner):
        seen.append(len(b))
        if imports and len(b) == 5:
            monkeypatch.setitem(sys.modules, "needed_only_by_this_matrix", sys)
        return b

    monkeypatch.setattr(baselines, "gmres", gmres)
    # The worker runs in this process, which goes on to other tests.
    monkeypatch.setattr(ThreadpoolController, "limit", lambda *_, **__: None)
    monkeypatch.setattr(Reading, "mark", lambda *_, **__: "")  # a disturbed call is made again
    clock = SimpleNamespace(begin=lambda *_: None, renew=None, compile_seconds=0, is_in_worker=True)
    worker = Worker(clock)
    worker.solve(problem.recipe, problem.solvers["gmres"], Call(rtol=0, products=50, seconds=9))
    assert seen == orders
