"""One row of runs.csv: all that a report may know about one solver on one problem."""

from dataclasses import dataclass

DISTURBED = "disturbed"  # the solver lost the processor to other work
WAITED = "waited"  # a user's solver left the processor, as for another program
OWN = "own"  # a user's solver took the time itself
CALLS_DIFFERED = "the calls differed"  # begins the message, if a repeat ended otherwise
SYSTEM_LENGTH = 12  # of a row's `system`


@dataclass(frozen=True, kw_only=True)
class Row:
    """The columns of runs.csv, in order. None is a blank cell."""

    problem: str  # unique within a run, together with rhs and rtol
    rows: int | None = None
    cols: int | None = None
    nnz: int | None = None
    solver: str  # the label
    status: str  # verified by the harness: a Status, error, killed, unavailable or not_applicable
    residual: float | None = None
    iterations: int | None = None
    products: int | None = None
    seconds: float | None = None  # the median over the repeats

    series: str = ""  # the family of problems that share a table
    size: int | None = None  # the n asked of a generator, which a grid rounds
    kind: str = ""  # the collection's kind of problem, or the generator's name
    rhs: str = ""
    rtol: float | None = None
    budget: int | None = None  # the limit on products
    method: str = ""  # the config's `use`
    threads: int = 1

    seconds_min: float | None = None
    seconds_max: float | None = None
    repeats: int | None = None
    peak_mb: int | None = None  # of the whole worker during the solve, on Linux
    claimed: bool | None = None  # the solver's own word on success
    normal_residual: float | None = None
    x_norm: float | None = None
    distance: float | None = None  # ‖x − x_ref‖/‖x_ref‖, for the config's `distance_from` solver
    certificate: str = ""  # "valid" or "invalid", by the harness's own check
    certified_radius: float | None = None  # no solution has a smaller norm
    route: str = ""
    stage_products: str = ""  # a JSON object from stage to products

    # A second timed run, whose tolerance is the residual that the config's `match` solver reached.
    match_target: float | None = None
    match_status: str = ""
    match_iterations: int | None = None
    match_products: int | None = None
    match_seconds: float | None = None
    match_seconds_min: float | None = None
    match_seconds_max: float | None = None

    message: str = ""  # why there is no x, or why the solver stopped short
    case: int = 0  # the place in the plan, from 0
    key: str = ""  # a digest of everything that determines this row

    # Later columns go last, so that the earlier ones keep their places. Older folders lack them.
    error: float | None = None  # ‖x − x*‖/‖x*‖, where b was made from x*
    applications: int | None = None  # of a preconditioner or of factors
    setup_seconds: float | None = None  # the part of `seconds` that went into making those
    cpu_seconds: float | None = None  # of the worker and its children, during `seconds`
    timing: str = ""  # DISTURBED, WAITED or OWN, unless we timed a solver at work
    weight: float | None = None  # how many matrices this one stands for, in a sample
    origin: int | None = None  # the record in run.json of the machine and software that made it
    seed: int | None = None  # if the config has several, and this problem depends on it
    wall_seconds: float | None = None  # of the whole call, if `seconds` is the solver's OWN
    rank: int | None = None  # the numerical rank of A, if the solver reports it
    violation: float | None = None  # with bounds: max |bᵢ − (Ax)ᵢ|/max(1, |bᵢ|), for x within them
    system: str = ""  # a digest of A, b and the bounds
