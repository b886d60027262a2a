"""The public interface of the installed tribench, as promises of one line each.

A line that says "needs" is a demand on the caller, and a later release may drop it. A later
release must make every other promise again.
"""

import enum
import importlib
import inspect
import typing

import click
from pydantic import BaseModel

from tribench.datasets._collections import Selection
from tribench.experiments._cli import main
from tribench.experiments._config.model import Config
from tribench.experiments._config.registry import BUILT_IN
from tribench.experiments._config.shipped import shipped_configs
from tribench.generators._registry import FAMILIES

FOLDERS = ("solvers", "baselines", "generators", "datasets", "experiments")
_SMALLEST_CONFIG = {"name": "x", "problems": [{}], "solvers": [{"use": "x", "label": "x"}]}


def promises():
    for folder in FOLDERS:
        module = importlib.import_module(f"tribench.{folder}")
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            yield from (_class if inspect.isclass(value) else _function)(f"{folder}.{name}", value)
    for command in (main, *main.commands.values()):
        yield from _command(f"command {command.name}", command)
    yield from _keys("config", Config)
    yield from _keys("selection", Selection)
    yield from _defaults("config", Config(**_SMALLEST_CONFIG).model_dump(mode="json"))
    for name, function in FAMILIES.items():
        yield from _function(f"generator {name}", function)
    yield from (f"solver {name}: exists" for name in BUILT_IN)
    yield from (f"experiment {name}: exists" for name in shipped_configs())


def broken(released, current):
    """The promises of a release that are gone, and the new demands on what it had."""
    gone = [line for line in released if line not in current and ": needs " not in line]
    subjects = {line.partition(":")[0] for line in released}
    demands = [line for line in current if ": needs " in line and line not in released]
    return gone + [line for line in demands if line.partition(":")[0] in subjects]


def _function(subject, function):
    yield f"{subject}: exists"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        name, kind = parameter.name, parameter.kind
        if kind is parameter.VAR_KEYWORD:
            hint = parameter.annotation
            is_listed = typing.get_origin(hint) is typing.Unpack
            keys = typing.get_args(hint)[0].__annotations__ if is_listed else ["anything"]
            yield from (f"{subject}: takes {key} by name" for key in keys)
            continue
        if kind is not parameter.KEYWORD_ONLY:
            yield f"{subject}: takes {name} at position {place}"
        if kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            yield f"{subject}: takes {name} by name"
        if parameter.default is not parameter.empty:
            yield f"{subject}: {name} defaults to {parameter.default!r}"
        elif kind is not parameter.VAR_POSITIONAL:
            yield f"{subject}: needs {name}"


def _class(subject, cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tribench.")]
    for base in cls.__mro__:
        if base.__module__ == "builtins" and base not in (object, BaseException):
            yield f"{subject}: is a kind of {base.__name__}"
    if issubclass(cls, enum.Enum):
        yield from (f"{subject}: {member.name} is {member.value!r}" for member in cls)
        return
    if not issubclass(cls, Exception):
        yield from _function(subject, cls)
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(names):
        if not name.startswith("_") or name == "__len__":
            yield f"{subject}: has {name}"
            if inspect.isfunction(method := getattr(cls, name, None)):
                yield from _function(f"{subject}.{name}", method)


def _command(subject, command):
    yield f"{subject}: exists"
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    for one in command.params:
        is_argument = one in arguments
        for name in [f"argument {arguments.index(one)}"] if is_argument else one.opts:
            yield f"{subject}: takes {name}" + ("" if is_argument or one.is_flag else " VALUE")
            if one.required:
                yield f"{subject}: needs {name}"
            if one.multiple or one.nargs == -1:
                yield f"{subject}: {name} may be repeated"
            if type(one.default) in (int, float, str):
                yield f"{subject}: {name} defaults to {one.default!r}"
            for choice in getattr(one.type, "choices", ()):
                yield f"{subject}: {name} may be {choice!r}"


def _keys(subject, model):
    for key, field in model.model_fields.items():
        yield f"{subject}: takes {key}"
        if field.is_required():
            yield f"{subject}: needs {key}"
        for leaf in _leaves(field.annotation):
            if isinstance(leaf, str):
                yield f"{subject}: {key} may be {leaf!r}"
            elif inspect.isclass(leaf) and issubclass(leaf, BaseModel):
                yield from _keys(f"{subject}.{key}", leaf)


def _leaves(hint):
    arguments = typing.get_args(hint)
    return [leaf for argument in arguments for leaf in _leaves(argument)] if arguments else [hint]


def _defaults(subject, resolved):
    for key, value in resolved.items():
        # A list of one means what its item does, so a key may come to take lists.
        value = value[0] if isinstance(value, list) and len(value) == 1 else value
        if isinstance(value, dict):
            yield from _defaults(f"{subject}.{key}", value)
        elif value not in (None, "x"):
            yield f"{subject}: {key} defaults to {value!r}"
