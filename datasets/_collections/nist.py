"""The listing of NIST's Matrix Market, and its overlap with SuiteSparse."""

import io
import json
import re
import warnings
import zlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._errors import UnavailableError
from .._formats.mtx_header import read_header
from .._formats.text import BLOCK_BYTES, Text
from .cache import Slot, write_atomically
from .entry import Entry
from .index import load_index
from .source import Source

_LINK = re.compile(r"""href=["']?/MatrixMarket/data/([^"'>\s]+)/([^/"'>\s]+)\.html""", re.I)
_HEADER_BYTES = 4096
_PARALLEL_REQUESTS = 4
_FIELDS = {"pattern": "binary", "complex": "complex"}

# How SuiteSparse renamed NIST's matrices.
_RENAMINGS = (
    (r"_+", "_"),
    (r"^(bfw|odep|rbs|mhd(?=416))(\d+)([ab])$", r"\1\3\2"),
    (r"^cry(\d+)$", r"cryg\1"),
    (r"^fidap0*(\d+)$", r"ex\1"),
    (r"^conf(\d)\.(\d)-00l(\dx\d)-(\d\d)00$", r"conf\1_\2-\3-\4"),
    (r"^rdb2048$", "rdb2048_noL"),
    (r"^rdb2048l$", "rdb2048"),
)


def index() -> tuple[Entry, ...]:
    return load_index("matrixmarket", "MatrixMarket/matrices.html", parse_listing)


def parse_listing(page: str) -> tuple[Entry, ...]:
    entries = []
    for group, name in dict.fromkeys(_LINK.findall(page)):
        try:
            entries.append(Entry("matrixmarket", group, name))
        except ValueError as error:
            warnings.warn(f"refusing a link in NIST's listing: {error}", stacklevel=1)
    if not entries:
        raise ValueError("the page lists no matrices")
    return tuple(entries)


def file_name(entry: Entry) -> str:
    return f"pub/MatrixMarket2/{entry.id}.mtx.gz"


def with_sizes(entries: list[Entry]) -> list[Entry]:
    """Fill in what each file's header says, fetching only its first bytes, and only once."""
    source = Source.of("matrixmarket")
    slot = Slot.of(source, "headers.json")
    known: dict[str, dict[str, Any]] = {}
    with suppress(FileNotFoundError, ValueError):
        known = json.loads(slot.path.read_text())
    missing = [entry for entry in entries if entry.id not in known]
    with ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
        headers = pool.map(lambda entry: _read_sizes(source, entry), missing)
        found = {entry.id: sizes for entry, sizes in zip(missing, headers, strict=True) if sizes}
    if found:
        known |= found
        write_atomically(slot.path, json.dumps(known))
    return [replace(entry, **known.get(entry.id, {})) for entry in entries]


def with_properties(entries: list[Entry], suitesparse: Iterable[Entry]) -> list[Entry]:
    """Fill in the kind and definiteness, which NIST does not list, from SuiteSparse's copies."""
    twins = _twins(entries, suitesparse)
    return [
        replace(entry, kind=twin.kind, positive_definite=twin.positive_definite)
        if (twin := twins.get(entry))
        else entry
        for entry in entries
    ]


def without_repeats(entries: Iterable[Entry]) -> list[Entry]:
    """Drop each NIST entry whose SuiteSparse copy is also among `entries`."""
    entries = list(entries)
    repeats = _twins(
        (entry for entry in entries if entry.collection == "matrixmarket"),
        (entry for entry in entries if entry.collection == "suitesparse"),
    )
    return [entry for entry in entries if entry not in repeats]


def _twins(entries: Iterable[Entry], suitesparse: Iterable[Entry]) -> dict[Entry, Entry]:
    """A twin has the same name, up to the renamings, and the same shape if that is known."""
    copies = {}
    for copy in suitesparse:
        copies[copy.name, copy.rows, copy.cols] = copies[copy.name, 0, 0] = copy
    twins = {}
    for entry in entries:
        name = entry.name
        if renamed := [re.sub(old, new, name) for old, new in _RENAMINGS if re.search(old, name)]:
            name = renamed[0]
        if twin := copies.get((name, entry.rows, entry.cols)):
            twins[entry] = twin
    return twins


def _read_sizes(source: Source, entry: Entry) -> dict[str, Any]:
    try:
        start = source.read_start(file_name(entry), _HEADER_BYTES)
        text = zlib.decompressobj(wbits=31).decompress(start, BLOCK_BYTES)
        header = read_header(Text(io.BytesIO(text)))
    except (UnavailableError, ValueError, zlib.error):
        return {}
    m, n = header.shape
    # A triangle is taken to include the whole diagonal, unless it is skew.
    doubled = 2 * header.entries - (0 if header.symmetry == "skew-symmetric" else n)
    return {
        "rows": m,
        "cols": n,
        "nnz": header.entries if header.symmetry == "general" else max(doubled, header.entries),
        "field": _FIELDS.get(header.field, "real"),
        "symmetric": header.symmetry in ("symmetric", "hermitian"),
    }
