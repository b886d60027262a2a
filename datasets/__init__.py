"""Matrix files, and the SuiteSparse and Matrix Market collections."""

from ._errors import MatrixFileError, UnavailableError
from ._files import read_matrix, read_system, read_vector
from ._system import System
from ._writing import write_vector

__all__ = [
    "MatrixFileError",
    "System",
    "UnavailableError",
    "read_matrix",
    "read_system",
    "read_vector",
    "write_vector",
]
