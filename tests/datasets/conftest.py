import pytest

from support.mirror import Mirror, serve
from tribench.datasets._collections import retry


@pytest.fixture
def write(tmp_path):
    """Save content in a file. In text, ` / ` is a line break and `MM` begins a banner."""

    def write(content, name="matrix.mtx"):
        if isinstance(content, str):
            content = content.replace("MM ", "%%MatrixMarket matrix ").replace(" / ", "\n") + "\n"
            content = content.encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    mirror = Mirror(tmp_path / "mirror")
    mirror.use(monkeypatch, tmp_path)
    return mirror


@pytest.fixture
def server(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(retry, "FIRST_WAIT_SECONDS", 0)
    with serve(mirror.folder) as server:
        mirror.use(monkeypatch, tmp_path, server.url)
        yield server
    retry._hosts.clear()
