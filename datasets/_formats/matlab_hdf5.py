"""MATLAB files of version 7.3, which are HDF5."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._errors import MatrixFileError
from .memory import MemoryLimit
from .request import ReadRequest
from .variables import choose_variables


def read_mat_hdf5(path: Path, request: ReadRequest) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise MatrixFileError(
            "a MATLAB 7.3 file needs h5py: pip install 'tribench[hdf5]'"
        ) from None
    try:
        with h5py.File(path, "r") as file:
            variables = dict(_variables(file))
            is_numeric = {name: _is_numeric(node) for name, node in variables.items()}
            chosen = choose_variables(is_numeric, request.part)
            return {role: _matrix(variables[name], request.limit) for role, name in chosen.items()}
    except (AttributeError, KeyError, RuntimeError, TypeError) as error:
        raise MatrixFileError(f"the MATLAB file is damaged ({error})") from error


def _variables(group: Any, struct: str = "") -> Iterator[tuple[str, Any]]:
    for name in group:
        if name.startswith("#"):  # where MATLAB keeps the contents of cells and objects
            continue
        node = group[name]
        if "MATLAB_sparse" not in node.attrs and isinstance(node, Mapping):
            yield from _variables(node, f"{struct}{name}.")
        else:
            yield struct + name, node


def _is_numeric(node: Any) -> bool:
    is_object = "MATLAB_object_decode" in node.attrs
    return not is_object and node.attrs.get("MATLAB_class") not in (b"char", b"cell")


def _matrix(node: Any, limit: MemoryLimit) -> Any:
    if "MATLAB_sparse" in node.attrs:
        starts = _array(node["jc"], limit).astype(np.int64)
        shape = (int(node.attrs["MATLAB_sparse"]), len(starts) - 1)
        if "data" not in node:
            return sparse.csc_array(shape)
        limit.require_sparse(shape, node["data"].size)
        index = sparse.get_index_dtype(maxval=max(*shape, node["data"].size))
        rows = _array(node["ir"], limit).astype(index)
        return sparse.csc_array((_array(node["data"], limit), rows, starts.astype(index)), shape)
    if node.attrs.get("MATLAB_empty"):  # the data of an empty array is its shape
        return np.zeros((0, 0))
    return _array(node, limit).T


def _array(dataset: Any, limit: MemoryLimit) -> NDArray[Any]:
    limit.require(dataset.size * dataset.dtype.itemsize, f"the array {dataset.name}")
    values: NDArray[Any] = np.asarray(dataset)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
