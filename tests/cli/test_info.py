import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import sparse

from support.mirror import Mirror, mtx_bytes
from tribench.experiments._cli import main


def info(*arguments):
    return CliRunner().invoke(main, ["info", *map(str, arguments)])


def facts_of(matrix, tmp_path):
    (tmp_path / "A.mtx").write_bytes(mtx_bytes(matrix))
    return json.loads(info(tmp_path / "A.mtx", "--json").stdout, parse_constant=pytest.fail)


@pytest.mark.parametrize("storage", [np.array, sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "symmetry"),
    [
        ([[1, 2], [2, 0]], "symmetric"),
        ([[0, 2], [-2, 0]], "skew-symmetric"),
        ([[1, 2j], [-2j, 0]], "hermitian"),
        ([[1, 2], [3, 0]], "general"),
        ([[3, 0, 4]], "general"),
    ],
)
def test_the_facts_of_a_file(tmp_path, storage, matrix, symmetry):
    facts = facts_of(storage(matrix), tmp_path)
    assert (facts["rows"], facts["cols"]) == np.shape(matrix)
    assert (facts["nnz"], facts["symmetry"]) == (np.count_nonzero(matrix), symmetry)
    assert facts["frobenius_norm"] == pytest.approx(np.linalg.norm(matrix))


@pytest.mark.parametrize(("entry", "norm"), [(1e300, pytest.approx(2e300)), (np.nan, None), (0, 0)])
def test_the_norm_does_not_overflow_and_the_json_is_strict(tmp_path, entry, norm):
    assert facts_of(sparse.coo_array(np.full((1, 4), entry)), tmp_path)["frobenius_norm"] == norm


def test_a_matrix_of_the_collection(tmp_path, monkeypatch):
    mirror = Mirror(tmp_path / "mirror")
    mirror.add("G/a", [[3, 4]], b=[1])
    mirror.add("G/gone", [[1]], present=False)
    mirror.use(monkeypatch, tmp_path)
    lines = dict(line.split() for line in info("G/a").stdout.splitlines())
    assert (lines["frobenius_norm"], lines["has_b"], lines["has_bounds"]) == ("5", "yes", "no")
    assert (info("G/gone").exit_code, info("G/unknown").exit_code) == (1, 2)


@pytest.mark.parametrize("name", ["data/A.mtx", "A.rua", "./A"])
def test_a_mistyped_path_is_not_looked_up_in_a_collection(name):
    result = info(name)
    assert (result.exit_code, result.stderr) == (2, f"Error: there is no file {name}\n")


def test_a_malformed_file(tmp_path):
    (tmp_path / "A.mtx").write_text("%%MatrixMarket matrix array real general\n1 1\n2,5\n")
    result = info(tmp_path / "A.mtx", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "A.mtx: line 3: '2,5' is not a number" in result.stderr
