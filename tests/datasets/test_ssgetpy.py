import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from support.mirror import archive_bytes, mtx_bytes
from tribench.datasets._collections import is_cached, load, resolve

A = sparse.coo_array(np.diag([2.0, 3.0]))
COLUMNS = "id, matrixgroup, name, rows, cols, nnz, dtype, is2d3d, isspd, psym, nsym, kind"
SEARCH = """
import sys
from tribench.datasets._collections import Selection, select
select("suitesparse", Selection())
print("ssgetpy" in sys.modules)
for keys in ({}, {"rowbounds": (3, None)}, {"limit": 2}, {"name_or_id": 12}):
    print(len(select("suitesparse", Selection(ssgetpy=keys, max_rows=13))))
"""


@pytest.fixture
def home(tmp_path):
    folder = tmp_path / "home/.ssgetpy"
    folder.mkdir(parents=True)
    return folder


def test_keywords_go_to_ssgetpy_without_its_limit_of_ten(mirror, home):
    # With a fresh index, importing ssgetpy stays off the network.
    with closing(sqlite3.connect(home / "index.db")) as database, database:
        database.execute(f"CREATE TABLE MATRICES ({COLUMNS.replace('id', 'id INTEGER', 1)})")
        database.execute("CREATE TABLE update_table AS SELECT datetime('now') AS update_date")
        for n in range(1, 15):
            mirror.add(f"G/eye{n}", np.eye(n))
            row = (n, "G", f"eye{n}", n, n, n, "real", 0, 1, 1, 1, "test problem")
            database.execute(f"INSERT INTO MATRICES VALUES ({', '.join('?' * len(row))})", row)
    printed = subprocess.check_output([sys.executable, "-c", SEARCH], text=True)
    assert printed.split() == ["False", "13", "11", "2", "1"]


@pytest.mark.parametrize("name", ["MM/G/a.tar.gz", "MM/G/a/a.mtx", "MAT/G/a.mat"])
def test_a_valid_download_of_ssgetpy_is_reused(mirror, home, name):
    mirror.add("G/a", A, present=False)
    path = home / name
    path.parent.mkdir(parents=True)
    if path.suffix == ".mat":
        savemat(path, {"Problem": {"A": A, "name": "G/a"}})
    else:
        content = mtx_bytes(A)
        path.write_bytes(content if path.suffix == ".mtx" else archive_bytes({"a/a.mtx": content}))
    assert load(resolve("G/a")).matrix.diagonal().tolist() == [2, 3]
    assert is_cached(resolve("G/a"))


def test_a_partial_download_of_ssgetpy_is_passed_over_and_left_alone(mirror, home):
    mirror.add("G/a", A)
    partial = archive_bytes({"a/a.mtx": mtx_bytes(2 * A)})[:-10]
    path = home / "MM/G/a.tar.gz"
    path.parent.mkdir(parents=True)
    path.write_bytes(partial)
    assert load(resolve("G/a")).matrix.diagonal().tolist() == [2, 3]
    assert path.read_bytes() == partial
