"""Reading a config, and checking the whole of it before any work starts."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..._common.errors import InputError
from ..._common.spelling import suggestion
from .convert import convert, unknown_key
from .document import Mistakes, Node, override, read_document
from .entries import check_problem, check_solver
from .model import Config, portable
from .report_checks import check_report
from .shipped import shipped_configs


@dataclass(frozen=True)
class Experiment:
    """A checked config, with the folder that its paths are relative to."""

    config: Config
    folder: Path
    places: tuple[str, ...]  # the file and line of each problem entry, for later messages


def load_experiment(name_or_path: str | Path, settings: Iterable[str] = ()) -> Experiment:
    """Load a shipped config by name, or a file, with `KEY=VALUE` settings applied.

    Raises:
        InputError: With one line for each mistake.
    """
    path, mistakes = _find(str(name_or_path)), Mistakes()
    root = read_document(path, mistakes)
    if not isinstance(root.value, dict):
        raise InputError(f"{path}: a config is a mapping with the keys `problems` and `solvers`")
    for setting in settings:
        override(root, setting, mistakes)
    keys = {"name": Node(path.stem, root.source), **root.value}
    folder = path.absolute().parent

    problem_nodes = _items(keys, "problems", root, mistakes)
    solver_nodes = _items(keys, "solvers", root, mistakes)
    problems = [check_problem(node, folder, mistakes) for node in problem_nodes]
    solvers = [check_solver(node, folder, mistakes) for node in solver_nodes]
    _check_labels(keys, problem_nodes, solver_nodes, mistakes)
    if "report" in keys:
        labels = [solver.label for solver in solvers if solver]
        check_report(keys["report"], folder, labels if all(solvers) else None, mistakes)
    for key in keys.keys() - Config.model_fields.keys():
        mistakes.add(keys.pop(key), unknown_key(key, Config.model_fields))
    empty = Node([], root.source)
    rest = Node(keys | {"problems": empty, "solvers": empty}, root.source, root.line)
    config = convert(rest, Config, "", mistakes)
    mistakes.raise_any()
    config = config.model_copy(update={"problems": tuple(problems), "solvers": tuple(solvers)})
    return Experiment(config, folder, tuple(node.place for node in problem_nodes))


def _find(name: str) -> Path:
    shipped, path = shipped_configs(), Path(name)
    if name in shipped and not path.is_file():
        return shipped[name]
    if name and path.exists():
        return path
    if path.suffix or path.name != name:
        raise InputError(f"there is no file {name}")
    raise InputError(f"there is no experiment or file {name!r}{suggestion(name, shipped)}")


def _items(keys: dict[str, Node], key: str, root: Node, mistakes: Mistakes) -> list[Node]:
    node = keys.get(key, root)
    if isinstance(node.value, list) and node.value:
        return node.value
    mistakes.add(node, f"a config needs `{key}`, a list of at least one item")
    return []


def _check_labels(
    keys: dict[str, Node], problems: list[Node], solvers: list[Node], mistakes: Mistakes
) -> None:
    labels: dict[str, Node] = {}
    for solver in solvers:
        named = solver.value if isinstance(solver.value, dict) else {"use": solver}
        node = named.get("label") or named.get("use") or solver
        if isinstance(node.value, str):
            label = node.value if "label" in named else portable(node.value)
            if (first := labels.setdefault(label, node)) is not node:
                where = f" on line {first.line}" if first.line else ""
                mistakes.add(node, f"the label {label!r} is already used{where}; set `label`")

    references = [keys[key] for key in ("match", "distance_from") if key in keys]
    for problem in problems:
        if isinstance(problem.value, dict) and (chosen := problem.value.get("solvers")):
            references += chosen.value if isinstance(chosen.value, list) else [chosen]
    for node in references:
        if isinstance(node.value, str) and node.value not in labels:
            advice = suggestion(node.value, labels)
            mistakes.add(node, f"no solver has the label {node.value!r}{advice}")
