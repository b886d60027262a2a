"""All that `baselines` and `experiments` may import from `solvers`, beside its public names."""

from ._core.options import Options
from ._core.real_form import real_matrix, real_vector
from ._core.verdict import verify
from ._kernels.team import Team
from ._kernels.types import Vector
from ._kernels.vectors import elementwise, workspace

__all__ = [
    "Options",
    "Team",
    "Vector",
    "elementwise",
    "real_matrix",
    "real_vector",
    "verify",
    "workspace",
]
