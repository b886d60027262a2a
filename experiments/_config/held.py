"""A function that exists only in this process, as in a notebook, packed for the workers."""

import dis
import hashlib
import io
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import cloudpickle

from ..._common.errors import InputError
from .signatures import Signature, live_signature


class HeldFunction(NamedTuple):
    """
    Attributes:
        pickled: With the functions and values that it uses, and the names of the modules.
        digest: Of the same, wherever it was typed.
        search_path: Where those modules are.
        imports: The modules that it imports only when it is called.
        modules: The files of the loaded modules that are the user's own, and so may be edited.
    """

    pickled: bytes
    digest: str
    signature: Signature
    search_path: tuple[str, ...]
    imports: tuple[str, ...]
    modules: tuple[Path, ...]

    @property
    def own_folders(self) -> list[Path]:
        return [Path(folder) for folder in self.search_path if not _is_installed(folder)]


def hold(function: Callable[..., Any]) -> HeldFunction:
    placeless = _PlacelessPickler(content := io.BytesIO())
    try:
        pickled = cloudpickle.dumps(function)
        placeless.dump(function)
    except Exception as error:  # each object refuses in its own way
        raise InputError(
            f"this function cannot be sent to the process that runs it ({error}); make such "
            "objects inside the function"
        ) from None
    digest = hashlib.sha256(content.getvalue()).hexdigest()
    search_path = tuple(str(Path(folder).absolute()) for folder in sys.path)
    return HeldFunction(
        pickled,
        digest,
        live_signature(function),
        search_path,
        tuple(placeless.imports),
        _own_modules(),
    )


class _PlacelessPickler(cloudpickle.Pickler):
    """Leaves out where code stands, which changes whenever a notebook's cell is run again."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.imports: list[str] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            self.imports += _imports(value)
            names = (value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars)
            shape = (value.co_argcount, value.co_kwonlyargcount, value.co_flags)
            # The order of a set of strings differs from one process to the next.
            constants = [
                sorted(map(repr, one)) if isinstance(one, frozenset) else one
                for one in value.co_consts
            ]
            return list, (
                (value.co_code, value.co_exceptiontable, repr((names, shape)), constants),
            )
        return super().reducer_override(value)


def _imports(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            yield (module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"


def _is_installed(path: str) -> bool:
    stdlib = sysconfig.get_path("stdlib")
    return path.startswith((stdlib, *site.getsitepackages(), site.getusersitepackages()))


def _own_modules() -> tuple[Path, ...]:
    files = {
        getattr(module, "__dict__", {}).get("__file__")
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] not in ("tribench", "__main__", "__mp_main__")
    }
    own = (Path(file) for file in files if isinstance(file, str) and not _is_installed(file))
    return tuple(sorted(filter(Path.is_file, own)))
