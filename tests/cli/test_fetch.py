import gzip

import numpy as np
import pytest
from click.testing import CliRunner

from support.mirror import Mirror, mtx_bytes
from tribench.experiments._cli import main


@pytest.fixture(autouse=True)
def _mirror(tmp_path, monkeypatch):
    mirror = Mirror(tmp_path / "mirror")
    mirror.add("G/gone", np.eye(9), present=False)
    mirror.add("G/one", np.eye(1))
    mirror.add("G/two", np.eye(2))
    mirror.add("H/two", np.eye(3))
    mirror.add_nist("C/s/one", np.eye(1))
    mirror.add_nist("C/s/own", np.eye(4))
    mirror.use(monkeypatch, tmp_path)


def fetch(*arguments):
    return CliRunner().invoke(main, ["fetch", *map(str, arguments)])


def cached(tmp_path):
    return sorted(path.name for path in (tmp_path / "cache").rglob("*.gz"))


def test_names_and_patterns(tmp_path):
    result = fetch("one", "*/two", "G/one", "C/s/own")
    assert result.exit_code == 0
    assert result.stdout.split()[::2] == ["G/one", "G/two", "H/two", "C/s/own"]
    assert cached(tmp_path) == ["one.tar.gz", "own.mtx.gz", "two.tar.gz", "two.tar.gz"]


def test_an_unavailable_matrix_does_not_stop_the_rest(tmp_path):
    result = fetch("G/*")
    assert result.exit_code == 1
    assert "3 selected, 2 fetched, 1 unavailable" in result.stderr
    assert cached(tmp_path) == ["one.tar.gz", "two.tar.gz"]


def test_a_config_fetches_each_of_its_matrices_once(tmp_path):
    problems = "{generator: pd, n: 5}, {suitesparse: {max_rows: 2}}, {matrixmarket: {group: C}}"
    (tmp_path / "study.yaml").write_text(f"problems: [{problems}]\nsolvers: [cta]\n")
    assert fetch(tmp_path / "study.yaml").exit_code == 0
    assert cached(tmp_path) == ["one.tar.gz", "own.mtx.gz", "two.tar.gz"]


def test_a_dry_run_counts_what_is_not_cached(tmp_path):
    fetch("G/one")
    result = fetch("G/*", "--dry-run")
    assert result.stdout.split() == ["G/gone", "G/one", "G/two"]
    assert "2 to download" in result.stderr
    assert cached(tmp_path) == ["one.tar.gz"]


@pytest.mark.parametrize(
    ("name", "message"), [("two", "G/two or H/two"), ("G/onr", "'G/one'"), ("no.yaml", "no.yaml")]
)
def test_a_mistake_is_found_before_any_download(tmp_path, name, message):
    result = fetch("G/one", name)
    assert (result.exit_code, cached(tmp_path)) == (2, [])
    assert message in result.stderr


def test_nists_b_comes_with_its_matrix_but_is_not_needed(tmp_path):
    folder = tmp_path / "mirror/pub/MatrixMarket2/C/s"
    (folder / "own_rhs1.mtx.gz").write_bytes(gzip.compress(mtx_bytes(np.ones((4, 1)))))
    (folder / "one_rhs1.mtx.gz").write_bytes(b"damaged")
    result = fetch("C/s/own", "C/s/one")
    assert (result.exit_code, "one  has been fetched without its b" in result.stderr) == (0, True)
    assert cached(tmp_path) == ["one.mtx.gz", "own.mtx.gz", "own_rhs1.mtx.gz"]
