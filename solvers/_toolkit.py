"""All that `baselines` and `experiments` may import from `solvers`, beside its public names."""

from ._certificates.farkas import FarkasCertificate, certify_infeasible
from ._driver.budget import Budget
from ._driver.driver import TRY_SOLVE, Claim, Driver
from ._driver.foreign import as_result
from ._driver.interruptible import interruptible
from ._driver.monitor import Monitor, StopError, refine_with
from ._driver.options import Options, check_count, check_flag, check_number, check_options
from ._driver.refinement import arnoldi_rounds, refine
from ._driver.verify import true_residuals, verify
from ._kernels.threads import ThreadPool
from ._kernels.types import EPS, Indices, Table, Vector
from ._kernels.vectors import elementwise, norm, workspace
from ._methods.cta.orbit import bare_orbit
from ._methods.cta.orders import PAPERS_CYCLE
from ._preconditioners.named import (
    PRECONDITIONERS,
    Choice,
    PreconditionerLike,
    check_preconditioner,
    make_definite,
    make_preconditioner,
    route_under,
)
from ._preconditioners.preconditioner import Preconditioner, entries_of
from ._preconditioners.rounds import gmres_rounds
from ._preconditioners.superlu import superlu_factors
from ._problem.bounds import Bounds, required_bounds
from ._problem.inputs import MatrixLike, times_power_of_two
from ._problem.matrix import storage_name
from ._problem.real_form import complex_matrix, complex_vector, real_matrix, real_vector
from ._problem.storages import storage_bytes
from ._problem.stored import StoredMatrix
from ._problem.system import ScaledSystem

__all__ = [
    "EPS",
    "PAPERS_CYCLE",
    "PRECONDITIONERS",
    "TRY_SOLVE",
    "Bounds",
    "Budget",
    "Choice",
    "Claim",
    "Driver",
    "FarkasCertificate",
    "Indices",
    "MatrixLike",
    "Monitor",
    "Options",
    "Preconditioner",
    "PreconditionerLike",
    "ScaledSystem",
    "StopError",
    "StoredMatrix",
    "Table",
    "ThreadPool",
    "Vector",
    "arnoldi_rounds",
    "as_result",
    "bare_orbit",
    "certify_infeasible",
    "check_count",
    "check_flag",
    "check_number",
    "check_options",
    "check_preconditioner",
    "complex_matrix",
    "complex_vector",
    "elementwise",
    "entries_of",
    "gmres_rounds",
    "interruptible",
    "make_definite",
    "make_preconditioner",
    "norm",
    "real_matrix",
    "real_vector",
    "refine",
    "refine_with",
    "required_bounds",
    "route_under",
    "storage_bytes",
    "storage_name",
    "superlu_factors",
    "times_power_of_two",
    "true_residuals",
    "verify",
    "workspace",
]
