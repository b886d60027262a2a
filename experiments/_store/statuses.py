"""The statuses of a row, in groups. As text, so that reading rows needs no solver."""

# The solver returned an x: these are the values of `Status`.
ANSWERS = ("solved", "least_squares", "infeasible", "outside_radius")
OUT_OF_BUDGET = ("iteration_limit", "time_limit")
STOPPED_SHORT = ("stagnated", *OUT_OF_BUDGET)

# It did not.
CRASHES = ("killed", "error")
FAILURES = ("unavailable", *CRASHES)
NO_X = ("not_applicable", *FAILURES)

ALL = (*ANSWERS, *STOPPED_SHORT, *NO_X)  # in the order of a table's columns

# Of a run to match a residual. On an inconsistent system the least residual is the target, and
# only rounding says who is below it.
MATCHED = ("solved", "least_squares")
