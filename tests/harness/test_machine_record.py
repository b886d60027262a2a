"""The record of a machine does not depend on what a process has imported."""

from threadpoolctl import threadpool_info

from tribench.experiments._run import provenance

describe_afresh = provenance.describe_machine.__wrapped__
SYSTEM = {"user_api": "blas", "internal_api": "blis", "version": "9", "filepath": "/x/libblis.so"}


def test_a_blas_that_an_extra_loaded_is_left_out(monkeypatch):
    before = describe_afresh()
    monkeypatch.setattr(provenance, "threadpool_info", lambda: [*threadpool_info(), SYSTEM])
    assert describe_afresh() == before


def test_the_systems_blas_is_named_where_it_is_the_only_one(monkeypatch):
    monkeypatch.setattr(provenance, "threadpool_info", lambda: [SYSTEM])
    assert describe_afresh()["blas"] == "blis 9"
