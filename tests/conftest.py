import pytest


@pytest.fixture(autouse=True, scope="session")
def _no_real_collections(tmp_path_factory):
    """Keep every test away from the collections' sites and from the user's cache of matrices."""
    scratch = tmp_path_factory.mktemp("collections")
    (scratch / "empty-mirror").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRIBENCH_SUITESPARSE_URL", str(scratch / "empty-mirror"))
        patch.setenv("TRIBENCH_MATRIXMARKET_URL", str(scratch / "empty-mirror"))
        patch.setenv("TRIBENCH_CACHE", str(scratch / "cache"))
        patch.delenv("TRIBENCH_CACHE_GB", raising=False)
        patch.delenv("TRIBENCH_DEBUG", raising=False)
        yield


@pytest.fixture(autouse=True)
def _one_width(monkeypatch):
    """Reports are wrapped to the terminal, which may be anything and may change."""
    monkeypatch.setenv("COLUMNS", "160")


@pytest.fixture
def undrawn(monkeypatch):
    """Figures keep their numbers and files, but not their pictures, which take most of the time."""
    canvas = "tribench.experiments._report.figures.canvas"
    monkeypatch.setattr(f"{canvas}._pictures", lambda _, suffixes: dict.fromkeys(suffixes, b""))
