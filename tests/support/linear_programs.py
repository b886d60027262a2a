"""Random linear programs, their text in MPS, and the system that each should be read as."""

import subprocess
from dataclasses import dataclass

import numpy as np

INF = np.inf
NAMES = """name NAME RHS rhs ROWS Rows COLUMNS BOUNDS RANGES MARKER ENDATA endata OBJSENSE MAX MIN
QSECTION QMATRIX SOS SETS N E L G UP LO FR BV MI 1 2 -3 1e5 1D2 inf nan *x x* a$ x[1,2] 'q' %%a #
INTORG RHS1 BND1 x y z r1 r2""".split()  # noqa: SIM905
SPACED_NAMES = ["ROW 1", "X 2", "A B C", "RHS 3", "w 1 r1 2", "UP  v", "N 4"]
# The lines for a column, and its bounds, given p < q.
BOUNDS = [
    lambda p, q: ([], 0, INF),
    lambda p, q: ([("UP", abs(q))], 0, abs(q)),
    lambda p, q: ([("LO", p), ("PL",)], p, INF),
    lambda p, q: ([("UP", q), ("LO", p)], p, q),
    lambda p, q: ([("FX", p)], p, p),
    lambda p, q: ([("FR",)], -INF, INF),
    lambda p, q: ([("MI",), ("UP", q)], -INF, q),
    lambda p, q: ([("MI",), ("PL",)], -INF, INF),
    lambda p, q: ([("PL",)], 0, INF),
    lambda p, q: ([("BV",)], 0, 1),
    lambda p, q: ([("LI", p), ("UI", q)], p, q),
    lambda p, q: ([("LI", p)], p, INF),
    lambda p, q: ([("UI", abs(q))], 0, abs(q)),
]


@dataclass
class Program:
    sections: dict  # the six fields of each line
    system: tuple  # A, b, lower and upper


def random_program(seed, *, spaces=False):
    rng = np.random.default_rng(seed)
    names = NAMES + SPACED_NAMES * spaces
    kinds = rng.permutation(["N", *rng.choice(list("NELG"), rng.integers(0, 5)), "ELG"[seed % 3]])
    m, n = len(kinds), rng.integers(1, 7)
    rows, columns, sets = (rng.choice(names, count, replace=False) for count in (m, n, 4))
    A = rng.integers(-6, 7, (m, n)) / 2 * (rng.random((m, n)) < 0.7)
    rhs = rng.integers(-4, 5, m)
    ranges = {i: rng.integers(-3, 4) for i in range(m) if kinds[i] != "N" and rng.random() < 0.5}

    def lines(name, pairs):
        pairs = [(rows[i], f"{value:g}") for i, value in rng.permutation(np.array(pairs, object))]
        while pairs:
            count = rng.integers(1, 3)
            yield ("", name, *sum(pairs[:count], ()))
            pairs = pairs[count:]

    entries, bounds, lower, upper = [], [], [], []
    for j, name in enumerate(columns):
        p = rng.integers(-4, 3)
        given, low, high = BOUNDS[rng.integers(len(BOUNDS))](p, p + rng.integers(1, 5))
        own = list(lines(name, [(i, A[i, j]) for i in range(m) if A[i, j] or i == 0]))
        if rng.random() < 0.3:
            marker = ("", sets[3], "'MARKER'", "")
            own = [(*marker, "'INTORG'"), *own, (*marker, "'INTEND'")]
            high = high if given else 1
        entries += own
        bounds += [(kind, sets[2], name, *map(str, value)) for kind, *value in given]
        lower.append(low)
        upper.append(high)
    sections = {
        "ROWS": list(zip(kinds, rows, strict=True)),
        "COLUMNS": entries,
        "RHS": list(lines(sets[0], [(i, rhs[i]) for i in range(m) if rhs[i]])),
        "RANGES": list(lines(sets[1], list(ranges.items()))),
        "BOUNDS": bounds,
    }
    return Program(sections, _with_slacks(A, kinds, rhs, ranges, lower, upper))


def _with_slacks(A, kinds, rhs, ranges, lower, upper):
    kept = [i for i, kind in enumerate(kinds) if kind != "N"]
    slacks, widths, b = [], [], []
    for unit, i in zip(np.eye(len(kept)), kept, strict=True):
        width = abs(ranges.get(i, 0 if kinds[i] == "E" else INF))
        is_above = kinds[i] == "G" or (kinds[i] == "E" and ranges.get(i, 0) > 0)
        b.append(rhs[i] + width if is_above and width < INF else rhs[i])
        if width:
            slacks.append(-unit if is_above and width == INF else unit)
            widths.append(width)
    return np.column_stack([*slacks, A[kept]]), b, [0] * len(slacks) + lower, widths + upper


def mps_text(program, *, fixed):
    text = "NAME          TEST\n"
    for section, lines in program.sections.items():
        text += f"{section}\n"
        for fields in lines:
            card = " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(*fields, *[""] * 6)
            text += (card.rstrip() if fixed else " " + " ".join(filter(None, fields))) + "\n"
    return text + "ENDATA\n"


def glpsol(path, *, fixed):
    """Whether the relaxation is feasible, and the files in which glpsol has written it again."""
    copies = path.with_suffix(".fixed"), path.with_suffix(".free")
    command = ["glpsol", "--mps" if fixed else "--freemps", path, "--nomip", "--nopresol"]
    command += ["--wmps", copies[0], "--wfreemps", copies[1]]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    is_infeasible = "NO PRIMAL FEASIBLE" in log or "NO FEASIBLE" in log
    assert is_infeasible or "OPTIMAL" in log or "UNBOUNDED" in log, log
    return not is_infeasible, copies
