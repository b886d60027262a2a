"""What the paper's folder holds. Light, so that `tribench list` stays quick."""

from .._config.shipped import shipped_configs

# Figures that are computed in the plane, and so have no config and no rows: name and title.
DRAWINGS = {
    "figure-dynamics": "The dynamics of first-order CTA in the plane",
    "figure-geometry": "The geometry of the Triangle Algorithm in the plane",
}

# The families of square matrices, in the paper's order. Each has three tables.
FAMILIES = (
    "pd", "psd", "indefinite", "poisson-dirichlet", "poisson-neumann",
    "clement", "dorr", "mvmmcd", "lotkin", "mvmode",
)  # fmt: skip

_ORDER = (
    *(f"table-{family}" for family in FAMILIES),
    *("figure-residuals", "figure-precision", *DRAWINGS),
    *("table-suitesparse", "table-rectangular", "table-lp"),
)


def experiments() -> list[str]:
    """Every table-* and figure-* experiment, with those that need a collection last."""
    shipped = [name for name in shipped_configs() if name.startswith(("table-", "figure-"))]
    return list(dict.fromkeys([*_ORDER, *shipped]))
