import json
import math

import numpy as np
import pytest
from scipy import sparse

from support.mirror import Mirror, archive_bytes, mtx_bytes, serve
from support.stored_runs import load_report
from support.study import Study
from tribench._common.errors import InputError
from tribench.baselines import gmres
from tribench.experiments._store.reading import read_run
from tribench.generators import generate, right_hand_side
from tribench.solvers import cta


def test_only_what_has_changed_is_run_again(tmp_path):
    config = """
    problems: [{generator: pd, n: 4}]
    solvers: ["mine.py:good", "mine.py:second"]
    """
    second = "def second(A, b):\n    log('second', A)\n    raise ValueError('no')\n"
    study = Study(tmp_path, config, second)
    first = study.run()
    assert list(first.status) == ["solved", "error"]

    assert study.run().equals(first)
    assert not study.calls()

    study.edit("study.yaml", '"mine.py:good", "mine.py:second"', '"mine.py:second", "mine.py:good"')
    swapped = study.run()
    assert list(swapped.status) == ["error", "solved"]
    assert swapped.seconds[1] == first.seconds[0]
    assert not study.calls()

    study.edit("mine.py", "raise ValueError('no')", "return exact(A, b)")
    assert list(study.run().status) == ["solved", "solved"]
    assert study.called() == {("second", 4)}

    assert list(study.run("rtol=1e-8").rtol) == [1e-8, 1e-8]
    assert study.called() == {("good", 4), ("second", 4)}

    assert study.run().seconds[1] == first.seconds[0]
    assert not study.calls()

    study.run(force=True)
    assert study.called() == {("good", 4), ("second", 4)}


def test_a_series_runs_alone_and_the_others_keep_their_rows(tmp_path):
    config = """
    problems:
      - {generator: pd, n: 2, series: first}
      - {generator: pd, n: 3, series: second}
      - {generator: pd, n: 4, series: third}
    solvers: ["mine.py:good", "mine.py:wrong"]
    repeat_failures: false
    """
    study = Study(tmp_path, config, "def wrong(A, b):\n    return 0 * b\n")
    second = study.run(series=["second"])
    assert (list(second.cols), list(second.repeats)) == ([3, 3], [3, 1])
    both = study.run(series=["first"], force=True)
    assert study.called() == {("good", 2)}
    assert list(both.seconds[2:]) == list(second.seconds)
    said = study.dry_run(series=["second", "third"])
    assert "4 cases on 2 problems: 2 to run, 2 finished\n" in said
    with pytest.raises(InputError, match="no series 'thrid'; did you mean 'third'"):
        study.run(series=["thrid"])
    assert study.rows().equals(both)


def test_a_short_solve_is_repeated_until_its_timings_fill_repeat_seconds(tmp_path):
    config = """
    problems: [{generator: pd, n: 2}]
    solvers: ["mine.py:instant", "mine.py:pausing"]
    repeats: 2
    repeat_seconds: 0.5
    """
    code = "def instant(A, b):\n    takes(0.001)\n    return b\n"
    code += "def pausing(A, b):\n    takes(0.2)\n    return b\n"
    assert list(Study(tmp_path, config, code).run().repeats) == [102, 3]


def test_short_solves_are_interleaved_long_ones_are_timed_once_and_small_matrices_go_first(
    tmp_path,
):
    config = """
    problems:
      - {generator: pd, n: 9, solvers: [a, b, slow]}
      - {generator: pd, n: 3, solvers: [a, b, slow]}
      - {generator: pd, n: 4, solvers: [told]}
    solvers:
      - {use: "mine.py:named", label: a, name: a}
      - {use: "mine.py:named", label: b, name: b}
      - {use: "mine.py:named", label: slow, name: slow}
      - {use: "pack.inner:told", label: told, threads: 2, omega: 1e-3}
    limits: {products: 77, seconds: 30}
    """
    named = """
    def named(A, b, name):
        log(name, A)
        # Never so short that the call is made twice running.
        takes(1.05 if name == "slow" and len(b) == 9 else 0.006)
        return exact(A, b)
    """
    study = Study(tmp_path, config, named)
    study.write("pack/__init__.py", "")
    study.write(
        "pack/inner.py",
        f"""
        import json, pathlib, threadpoolctl
        from mine import takes

        def told(A, b, **options):
            takes(0.006)
            pools = threadpoolctl.threadpool_info()
            options["blas"] = sorted({{pool["num_threads"] for pool in pools}})
            pathlib.Path({str(tmp_path / "told.json")!r}).write_text(json.dumps(options))
            return b / A.diagonal()
        """,
    )
    rows = study.run()
    untimed_then_timed = ["a", "a", "b", "b", "slow", "slow"]
    sizes = [n for _, n, _ in study.calls()]
    assert sizes == sorted(sizes)
    assert [name for name, n, _ in study.calls() if n == 9] == [*untimed_then_timed, *"abab"]
    assert len({pid for *_, pid in study.calls()}) == 1
    assert list(rows.cols) == [9, 9, 9, 3, 3, 3, 4]
    assert list(rows.repeats) == [3, 3, 1, 3, 3, 3, 3]
    assert list(rows.threads) == [1] * 6 + [2]
    assert (rows.seconds_min <= rows.seconds).all()
    assert (rows.seconds <= rows.seconds_max).all()
    assert json.loads((tmp_path / "told.json").read_text()) == {
        "rtol": 1e-10,
        "atol": 0,
        "max_products": 77,
        "time_limit": 30,
        "history": False,
        "threads": 2,
        "omega": 0.001,
        "blas": [2],
    }


def test_set_up_belongs_to_the_median_run_and_the_error_to_a_known_solution(tmp_path):
    config = """
    problems:
      - {generator: pd, n: 3, solvers: [staged, plain]}
      - {generator: psd, n: 3, solvers: [plain], rhs: [row-sum, inconsistent]}
      - {generator: pd, n: 2, solvers: [confused]}
    solvers:
      - {use: "mine.py:staged", label: staged}
      - {use: "mine.py:good", label: plain}
      - {use: "mine.py:confused", label: confused}
    history: false
    """
    solvers = """
    from dataclasses import replace
    from tribench.solvers import Result, Status

    TIMES = [(0.1, 0.0), (0.9, 0.02), (0.3, 0.03), (0.6, 0.01)]  # the first call is not timed

    def confused(A, b):
        said = {"residual": 0.0, "normal_residual": 0.0, "iterations": 1, "products": 1}
        return Result(x=exact(A, b), status=Status.SOLVED, setup_seconds=-1, **said)

    def staged(A, b):
        seconds, setup = TIMES.pop(0)
        takes(seconds)
        return replace(confused(A, b), setup_seconds=setup, applications=7)
    """
    staged, plain, singular, inconsistent, confused = Study(tmp_path, config, solvers).run().iloc
    assert (staged.setup_seconds, staged.applications, staged.repeats) == (0.01, 7, 3)
    assert np.isnan([plain.setup_seconds, plain.applications, inconsistent.error]).all()
    assert (plain.error, singular.error) == pytest.approx((0, 3**-0.5))
    assert "setup_seconds is -1, not a time" in confused.message


def test_rows_agree_with_direct_calls_and_resume_keeps_the_references(tmp_path):
    config = """
    problems: [{generator: dorr, n: 60}]
    solvers:
      - {use: cta, label: full, order: full}
      - {use: cta, label: first, order: 1}
      - gmres
      - {use: "mine.py:good", label: exact}
    rhs: random-solution
    seed: 7
    rtol: 1e-12
    limits: {products: 2000}
    match: gmres
    distance_from: exact
    repeats: 2
    """
    study = Study(tmp_path, config)
    rows = study.run().set_index("solver")
    A = generate("dorr", 60)
    b = right_hand_side(A, "random-solution", 7)
    x = np.linalg.solve(A.toarray(), b)
    limits = {"rtol": 1e-12, "max_products": 2000}
    direct = {
        "full": cta(A, b, order="full", **limits),
        "first": cta(A, b, order=1, history=True, **limits),
        "gmres": gmres(A, b, **limits),
    }
    for label, result in direct.items():
        row = rows.loc[label]
        assert (row.status, row.products, row.iterations) == (
            result.status,
            result.products,
            result.iterations,
        )
        assert row.residual == pytest.approx(np.linalg.norm(b - A @ result.x) / np.linalg.norm(b))
        distance = np.linalg.norm(result.x - x) / np.linalg.norm(x)
        assert (row.distance, row.error) == pytest.approx((distance, distance), abs=1e-9)

    target = direct["gmres"].residual
    assert direct["full"].residual < target < direct["first"].residual
    assert list(rows.match_target) == pytest.approx([target] * 4)
    assert list(rows.match_status) == ["solved", "not_reached", "solved", "solved"]
    assert rows.match_products["full"] == cta(A, b, order="full", rtol=target).products
    assert rows.match_seconds["exact"] == rows.seconds["exact"]

    run = read_run(study.out)
    products, _, residuals = run.history(rows.key["first"])
    whole = direct["first"].history
    assert 100 < len(products) <= 300 < len(whole)
    assert (products[0], products[-1]) == (whole.products[0], whole.products[-1])
    assert residuals == pytest.approx(
        np.interp(products, whole.products, whole.residuals), rel=1e-4
    )
    assert run.history(rows.key["exact"]) is None
    assert run.provenance["seed"] == 7
    assert run.provenance["packages"]["numpy"] == np.__version__
    assert {"commit", "cpu", "blas", "threads"} <= run.provenance.keys()

    lines = (study.out / "runs.csv").read_text().splitlines(keepends=True)
    (study.out / "runs.csv").write_text("".join([lines[0], *lines[2:]]))
    again = study.run().set_index("solver")
    same = ["distance", "match_target", "match_products", "key"]
    assert again[same].equals(rows[same])
    assert again.seconds[1:].equals(rows.seconds[1:])


def test_a_long_cycle_of_gmres_has_a_point_for_each_step(tmp_path):
    config = """
    problems: [{generator: pd, n: 30}]
    solvers: [{use: gmres, restart: 50}, {use: scipy-gmres, restart: 50}]
    repeats: 1
    """
    study = Study(tmp_path, config)
    rows = study.run()
    figures = [figure for one in load_report(study.out).sections for figure in one.figures]
    (figure,) = (one for one in figures if one.name.startswith("history"))
    for row in rows.itertuples():
        products, _, residuals = read_run(study.out).history(row.key)
        assert row.iterations == 1
        assert set(range(1, 25)) <= set(products)
        assert (np.diff(residuals[:25]) < 0).all()
        assert list(figure.numbers[figure.numbers.solver == row.solver].iloc[:, 1]) == [*products]


def test_files_that_are_odd_or_damaged_get_their_own_rows(tmp_path):
    config = """
    problems:
      - {file: "m/*.mtx"}
      - {file: m/wide.mtx, transpose: true, rhs: inconsistent, solvers: good}
      - {file: m/wide.mtx, rhs: [inconsistent, provided], solvers: good}
      - {file: m/wide.mtx, bounds: nonnegative, rtol: 1e-9, solvers: good}
    solvers: [{use: "mine.py:good", label: good}, gmres]
    repeats: 1
    """
    study = Study(tmp_path, config)
    banner = "%%MatrixMarket matrix coordinate real general\n"
    study.write("m/cut.mtx", banner + "2 2 3\n1 1 1\n2 2 1\n")
    study.write("m/huge.mtx", banner + "100000000000 100000000000 1\n1 1 1\n")
    (tmp_path / "m/imaginary.mtx").write_bytes(mtx_bytes(sparse.coo_array([[1j, 1], [0, 2]])))
    (tmp_path / "m/wide.mtx").write_bytes(mtx_bytes(sparse.coo_array([[1.0, 2, 0], [0, 1, 1]])))
    rows = study.run()
    assert list(rows.status) == [
        *["error"] * 4,
        *["solved", "solved", "solved", "not_applicable", "least_squares"],
        *["not_applicable"] * 3,
    ]
    assert rows.message[0].startswith("cut.mtx")
    assert "memory limit" in rows.message[2]
    assert list(rows.loc[4, ["rows", "cols", "nnz"]]) == [2, 2, 3]
    assert rows.x_norm[4] == pytest.approx(math.sqrt(2))
    assert list(rows.loc[8, ["rows", "cols"]]) == [3, 2]
    assert "without a right-hand side" in rows.message[10]
    assert "takes no bounds" in rows.message[11]


@pytest.mark.parametrize("over_http", [False, True])
def test_the_row_of_a_matrix_that_the_mirror_lacks_is_short(tmp_path, monkeypatch, over_http):
    mirror = Mirror(tmp_path / "mirror")
    mirror.add("Toy/absent", sparse.eye_array(4), kind="toy problem", present=False)
    study = Study(tmp_path, "problems: [{suitesparse: {}}]\nsolvers: [cta]")
    with serve(mirror.folder) as server:
        mirror.use(monkeypatch, tmp_path, *[server.url] * over_http)
        study.run()
    line = (study.out / "runs.csv").read_text().splitlines()[1]
    assert " ".join(filter(None, line.split(","))) == (
        "Toy/absent 4 4 4 cta unavailable row-sum 1e-10 1 no file to download 0"
    )


def test_collections_resume_by_content_and_retry_what_was_unavailable(tmp_path, monkeypatch):
    mirror = Mirror(tmp_path / "mirror")
    mirror.add("Toy/absent", sparse.eye_array(4), present=False)
    mirror.add("Toy/here", sparse.eye_array(3), kind="toy problem")
    mirror.add_index_line("Toy,vast,1000000000,1000000000,9000000000,1,0,0,0,1,1,graph,9000000000")
    for name in ("TRIBENCH_SUITESPARSE_URL", "TRIBENCH_CACHE"):
        monkeypatch.setenv(name, mirror.environment(tmp_path)[name])
    study = Study(tmp_path, "problems: [{suitesparse: {}}]\nsolvers: ['mine.py:good']\nrepeats: 1")

    said = study.dry_run()
    assert "3 cases on 3 problems: 2 to run, 0 finished, 1 too large\n" in said
    assert "Download: 2 matrices, about " in said
    assert not study.out.exists()

    rows = study.run(jobs=2)
    assert list(rows.status) == ["unavailable", "solved", "unavailable"]
    assert list(rows.nnz) == [4, 3, 9e9]
    assert rows.kind[1] == "toy problem"
    assert "over the memory limit" in rows.message[2]

    members = {"absent/absent.mtx": mtx_bytes(sparse.eye_array(4))}
    mirror.write("MM/Toy/absent.tar.gz", archive_bytes(members))
    monkeypatch.setenv("TRIBENCH_CACHE", str(tmp_path / "an empty cache"))
    assert list(study.run().status) == ["solved", "solved", "unavailable"]
    assert study.called() == {("good", 4)}


def test_a_row_is_redone_once_its_reference_becomes_available(tmp_path):
    config = """
    problems: [{generator: pd, n: 4}]
    solvers: ["mine.py:good", {use: "mine.py:optional", label: optional}]
    distance_from: optional
    """
    optional = """
    def optional(A, b):
        if not (HERE / "installed").exists():
            raise ImportError("install it")
        return 2 * exact(A, b)
    """
    study = Study(tmp_path, config, optional)
    assert list(study.run().status) == ["solved", "unavailable"]
    study.write("installed", "")
    assert list(study.run().distance) == pytest.approx([0.5, 0])
