import numpy as np

from support import stand_in
from tribench.datasets._collections import load, resolve


def test_the_stand_ins_index_is_true_and_its_kinds_are_mixed(mirror):
    entries = [resolve(name) for name in stand_in.write(mirror.folder, count=12, max_nnz=3000)]
    for entry in entries:
        A = load(entry).matrix.toarray()  # which checks the shape and the nonzeros
        assert entry.symmetric == np.array_equal(A, A.T)
        assert entry.positive_definite == (entry.symmetric and np.linalg.eigvalsh(A)[0] > 0)
        assert (entry.field == "binary") == np.isin(A, (0, 1)).all()
        assert (entry.field == "complex") == np.iscomplexobj(A)
    assert max(entry.nnz for entry in entries) == 3000
    assert {entry.field for entry in entries} == {"real", "binary", "complex"}
    assert {np.sign(entry.rows - entry.cols) for entry in entries} == {-1, 0, 1}


def test_the_seed_decides_every_byte(tmp_path):
    def written(name, seed):
        stand_in.write(tmp_path / name, count=10, max_nnz=1000, seed=seed)
        return [path.read_bytes() for path in sorted((tmp_path / name).rglob("*.*"))]

    assert written("a", 0) == written("b", 0) != written("c", 1)
