"""Each name gives its format, as that format's own reader confirms."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from openpyxl import load_workbook
from scipy.io import loadmat, mmread

from support.files import full_disk
from tribench.datasets import read_vector, write_vector
from tribench.datasets._files import read_right_hand_sides
from tribench.datasets._writing import write_columns

X = np.array([[0, -1e-310], [0.1 + 0.2, 1.7e308], [1 / 3, 7]])
READERS = {
    "x.mtx": mmread,
    "x.csv": lambda path: np.loadtxt(path, complex, delimiter=","),
    "x.CSV.gz": lambda path: np.loadtxt(path, complex, delimiter=","),
    "x.tsv": lambda path: np.loadtxt(path, complex, delimiter="\t"),
    "x.txt": lambda path: np.loadtxt(path, complex),
    "x.xlsx": lambda path: [list(map(complex, row)) for row in load_workbook(path)["x"].values],
    "x.mat": lambda path: loadmat(path)["x"],
    "x.npy": np.load,
}


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("x", [X, X - 0.5j * X[::-1]], ids=["real", "complex"])
def test_nothing_is_lost(tmp_path, name, x):
    write_columns(tmp_path / name, x)
    assert_array_equal(READERS[name](tmp_path / name), x)
    assert_array_equal(read_right_hand_sides(tmp_path / name, 3), x)


@pytest.mark.parametrize("name", [*READERS, "x.npz"])
def test_a_vector_reads_back(tmp_path, name):
    write_vector(tmp_path / name, [0, 1, 2])
    assert read_vector(tmp_path / name).tolist() == [0, 1, 2]


@pytest.mark.parametrize("name", ["x.xls", "x.h5", "x.mat.gz"])
def test_a_name_that_promises_another_format_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match=r"use one of \.mtx, \.csv"):
        write_vector(tmp_path / name, [1])
    assert not (tmp_path / name).exists()


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_reads_what_is_written(tmp_path):
    for name, x in {"x.mat": [1 / 3, 2j], "z.csv": [1 / 3, 2j], "r.txt": [1 / 3, -2e-300]}.items():
        write_vector(tmp_path / name, x)
    script = """load x.mat; assert(x, [1/3; 2i]); assert(csvread("z.csv"), x);
        assert(load("r.txt"), [1/3; -2e-300])"""
    subprocess.run(["octave", "--no-init-file", "--eval", script], cwd=tmp_path, check=True)


def test_a_full_disk_keeps_the_old_file(tmp_path):
    (tmp_path / "x.txt").write_text("old")
    with full_disk(), pytest.raises(OSError, match=r"x\.txt"):
        write_vector(tmp_path / "x.txt", np.arange(1000))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"x.txt": "old"}


def test_a_link_a_files_permissions_and_a_pipe_stay_what_they_are(tmp_path):
    private, link, pipe = (tmp_path / f"{name}.txt" for name in ("private", "link", "pipe"))
    private.touch(0o600)
    link.symlink_to(private)
    write_vector(link, [1])
    assert (private.read_text(), private.stat().st_mode & 0o777) == ("1.0\n", 0o600)
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_vector(pipe, [2])
        assert reader.read() == "2.0\n"
