"""YAML as a tree that remembers lines, and keeps each scalar as the text that was written.

PyYAML's own typing reads 1e-15 as a string, 010 as 8 and 10:30 as 630, so we use only its parser.
"""

from __future__ import annotations

import codecs
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import yaml

from ..._common.errors import InputError

MAX_BYTES = 1_000_000
MAX_NODES = 200_000  # aliases can make a short file stand for a vast tree
MAX_DEPTH = 20
_NULLS = ("", "~", "null", "Null", "NULL")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass
class Node:
    """A value and its place: a file and a line, or a --set argument."""

    value: str | list[Node] | dict[str, Node] | None
    source: str
    line: int | None = None
    quoted: bool = False

    @property
    def place(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


def entries_of(node: Node | None) -> dict[str, Node]:
    """Empty for anything but a mapping, which `convert` then reports."""
    return node.value if node and isinstance(node.value, dict) else {}


def items_of(node: Node | None) -> list[Node]:
    """For a key that takes one value or a list."""
    return [] if node is None else node.value if isinstance(node.value, list) else [node]


def written(node: Node, scalar: Callable[[Node], str]) -> str:
    """A tree on one line, in brackets and braces, with each key and text as `scalar` gives it."""
    if isinstance(node.value, list):
        return f"[{', '.join(written(item, scalar) for item in node.value)}]"
    if isinstance(node.value, dict):
        pairs = (
            f"{scalar(Node(key, node.source, quoted=True))}: {written(item, scalar)}"
            for key, item in node.value.items()
        )
        return f"{{{', '.join(pairs)}}}"
    return "null" if node.value is None else scalar(node)


class Mistakes:
    """Collects what is wrong with a config, so that all of it is reported at once."""

    def __init__(self) -> None:
        self._found: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, node: Node, message: str) -> None:
        self._found.append((node.line or 0, f"{node.place}: {' '.join(message.split())}"))

    def raise_any(self) -> None:
        if self._found:
            in_order = sorted(dict.fromkeys(self._found), key=lambda found: found[0])
            raise InputError("\n".join(message for _, message in in_order))


def read_document(path: Path, mistakes: Mistakes) -> Node:
    return _parse(read_text(path), str(path), mistakes)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return _decode(data, str(path))


def _decode(data: bytes, source: str) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{source}: a config may have at most {MAX_BYTES:,} bytes")
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8-sig")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source}, line {line}: this is not {error.encoding.upper()} text; "
            "save the file as UTF-8"
        ) from None


def _parse(text: str, source: str, mistakes: Mistakes, *, lines: bool = True) -> Node:
    """The tree of a YAML document."""
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, source, lines)) from None
    except yaml.reader.ReaderError as error:
        place = Node(None, source, text.count("\n", 0, error.position) + 1 if lines else None).place
        raise InputError(f"{place}: a config cannot hold control characters") from None
    except (RecursionError, OverflowError, ValueError):
        raise InputError(f"{source}: nested too deeply, or holds an impossible escape") from None
    return _Builder(source, mistakes, lines).build(root, 0) if root else Node(None, source)


def override(root: Node, setting: str, mistakes: Mistakes) -> None:
    """Apply one `a.b=value`. A number in the path picks an item of a list, counting from 0."""
    source = f"--set {setting}"
    path, equals, text = setting.partition("=")
    keys = [key.strip() for key in path.split(".")]
    if not equals or not all(keys):
        raise InputError(f"{source}: write KEY=VALUE, as in limits.seconds=10")
    node = root
    for key in keys:
        value = node.value = {} if node.value is None else node.value
        if isinstance(value, dict):
            node = value.setdefault(key, Node(None, source))
        elif isinstance(value, str):
            raise InputError(f"{source}: {value!r} is a single value and has no {key!r}")
        elif key.isdecimal() and len(key) < 10 and int(key) < len(value):
            node = value[int(key)]
        else:
            last = len(value) - 1
            raise InputError(f"{source}: in place of {key!r}, give a list index from 0 to {last}")
    vars(node).update(vars(_parse(text, source, mistakes, lines=False)))


def _syntax_message(error: yaml.MarkedYAMLError, text: str, source: str, lines: bool) -> str:
    mark = error.problem_mark or error.context_mark
    place = Node(None, source, mark.line + 1 if mark and lines else None).place
    context = f" {error.context}" if error.context else ""
    if context and error.context_mark and lines:
        context += f" from line {error.context_mark.line + 1}"
    advice = ""
    if "'\\t'" in str(error.problem):
        advice = "; use spaces, not tabs"
    elif "alias" in f"{error.problem}{context}":
        advice = "; put quotes around a value that starts with *"
    elif "\xa0" in text:
        advice = "; the text has no-break spaces, which YAML does not take for spaces"
    return f"{place}: not valid YAML: {error.problem}{context}{advice}"


class _Builder:
    def __init__(self, source: str, mistakes: Mistakes, lines: bool) -> None:
        self.source, self.mistakes, self.lines = source, mistakes, lines
        self.count = 0

    def build(self, raw: yaml.Node, depth: int, named_by: yaml.Node | None = None) -> Node:
        line = (named_by or raw).start_mark.line + 1
        node = Node(None, self.source, line if self.lines else None)
        self.count += 1
        if depth > MAX_DEPTH or self.count > MAX_NODES:
            raise InputError(f"{node.place}: nested too deeply, or its aliases repeat too much")
        if not raw.tag.endswith((":str", ":seq", ":map")):
            self.mistakes.add(node, f"a config takes no tags such as {raw.tag}")
        if isinstance(raw, yaml.ScalarNode):
            node.quoted = bool(raw.style)
            node.value = None if raw.value in _NULLS and not node.quoted else raw.value
        elif isinstance(raw, yaml.SequenceNode):
            node.value = [self.build(item, depth + 1) for item in raw.value]
        else:
            node.value = self._mapping(raw, depth + 1)
        return node

    def _mapping(self, raw: yaml.Node, depth: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in raw.value:
            node = self.build(value, depth, named_by=key)
            if not isinstance(key, yaml.ScalarNode):
                self.mistakes.add(node, "a key must be a single word, not a list or a mapping")
            elif key.value == "<<":
                for base in node.value if isinstance(node.value, list) else [node]:
                    if isinstance(base.value, dict):
                        merged = base.value | merged
                    else:
                        self.mistakes.add(node, "<< merges only mappings")
            elif key.value in own:
                first = own[key.value].line
                where = f" (first on line {first})" if first else ""
                self.mistakes.add(node, f"the key {key.value!r} is repeated{where}")
            else:
                own[key.value] = node
        return merged | own
