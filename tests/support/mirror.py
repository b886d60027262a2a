"""A tiny mirror of both collections, in a folder and served on loopback.

mirror = Mirror(tmp_path / "mirror")
mirror.add("Toy/eye", scipy.sparse.eye_array(3), b=[1, 2, 3])
mirror.add("Toy/absent", scipy.sparse.eye_array(4), present=False)
environment = mirror.environment(tmp_path)      # for a subprocess, or:
mirror.use(monkeypatch, tmp_path)
with serve(mirror.folder) as server:
    mirror.use(monkeypatch, tmp_path, server.url)
    server.script["/MM/Toy/eye.tar.gz"] = [status(503), cut_short]
"""

import gzip
import io
import re
import tarfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import mmwrite

HTML_PAGE = b"<!DOCTYPE HTML><html><body>Multiple Choices</body></html>"


def mtx_bytes(matrix, **options):
    content = io.BytesIO()
    mmwrite(content, matrix, **options)
    return content.getvalue()


def archive_bytes(members):
    """A .tar.gz from a mapping of names to contents."""
    packed = io.BytesIO()
    with (
        gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1, mtime=0) as stream,
        tarfile.open(fileobj=stream, mode="w") as archive,
    ):
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


class Mirror:
    def __init__(self, folder):
        self.folder = Path(folder)
        self._index_lines = []
        self._links = []

    def add(
        self,
        name,
        A,
        *,
        kind="test problem",
        positive_definite=False,
        present=True,
        symmetric=None,
        **sides,
    ):
        """List SuiteSparse's Group/Name, with any of the vectors b, lo and hi.

        Saying whether A is `symmetric` saves finding out, and has it stored as the site would: as
        a triangle if it is, and as a pattern if it holds only ones.
        """
        A = sparse.coo_array(A)
        group, stem = name.split("/")
        (m, n), is_real, is_binary = A.shape, not np.iscomplexobj(A.data), np.all(A.data == 1)
        storage = {}
        if symmetric is None:
            symmetric, nonzeros = (
                m == n and (A - A.conj().T).count_nonzero() == 0,
                A.count_nonzero(),
            )
        else:
            nonzeros = np.count_nonzero(A.data)
            storage = {
                "symmetry": "symmetric" if symmetric else "general",
                "field": "pattern" if is_binary else None,
            }
        self.add_index_line(
            f"{group},{stem},{m},{n},{nonzeros},{is_real:d},{is_binary:d},0,"
            f"{positive_definite:d},{symmetric:d},{symmetric:d},{kind},{A.nnz}"
        )
        members = {f"{stem}/{stem}.mtx": mtx_bytes(A, **storage)}
        for side, values in sides.items():
            members[f"{stem}/{stem}_{side}.mtx"] = mtx_bytes(np.array(values, float)[:, None])
        if present:
            self.write(f"MM/{name}.tar.gz", archive_bytes(members))

    def add_index_line(self, line):
        self._index_lines.append(line)
        lines = [str(len(self._index_lines)), "31-Oct-2023 18:12:37", *self._index_lines, ""]
        self.write("files/ssstats.csv", "\n".join(lines).encode())

    def add_nist(self, name, A):
        """List NIST's Collection/set/name. With A = None its file is an HTML page."""
        self._links.append(f'<A HREF="/MatrixMarket/data/{name}.html">{name}</A><BR>')
        page = "\n".join(["<HTML>", *self._links, "</HTML>"])
        self.write("MatrixMarket/matrices.html", page.encode())
        content = HTML_PAGE if A is None else gzip.compress(mtx_bytes(sparse.coo_array(A)))
        self.write(f"pub/MatrixMarket2/{name}.mtx.gz", content)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    def environment(self, scratch, url=None):
        """Variables that point both collections here, with the cache and home under `scratch`."""
        return {
            "TRIBENCH_SUITESPARSE_URL": url or str(self.folder),
            "TRIBENCH_MATRIXMARKET_URL": url or str(self.folder),
            "TRIBENCH_CACHE": str(scratch / "cache"),
            "TRIBENCH_CACHE_GB": "",
            "HOME": str(scratch / "home"),
            "no_proxy": "127.0.0.1",
        }

    def use(self, monkeypatch, scratch, url=None):
        for variable, value in self.environment(scratch, url).items():
            monkeypatch.setenv(variable, value)


def whole(request, content):
    """The ordinary answer, which honours a range."""
    asked = re.fullmatch(r"bytes=(\d+)-(\d*)", request.headers.get("Range", ""))
    if content is None:
        request.answer(404, HTML_PAGE)
    elif not asked:
        request.answer(200, content)
    elif (start := int(asked[1])) >= len(content):
        request.answer(416, b"")
    else:
        part = content[start : int(asked[2] or len(content)) + 1]
        extent = f"bytes {start}-{start + len(part) - 1}/{len(content)}"
        request.answer(206, part, {"Content-Range": extent})


def cut_short(request, content):
    """Promise the whole file, and hang up half way."""
    request.answer(200, content[: len(content) // 2], {"Content-Length": len(content)})


def status(code, body=HTML_PAGE, headers=None):
    return lambda request, content: request.answer(code, body, headers)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers.get("Range")))
        file = self.server.folder / self.path.lstrip("/")
        scripted = self.server.script.get(self.path)
        respond = scripted.pop(0) if scripted else whole
        respond(self, file.read_bytes() if file.is_file() else None)

    def answer(self, code, body, headers=None):
        self.send_response(code)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serve(folder):
    """Serve `folder`. The server has a `url`, a log of `requests` as (path, range), and a `script`
    from a path to the answers that it gives, in turn, before it answers normally.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.folder, server.script, server.requests = Path(folder), {}, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        yield from running(server)


def running(server):
    """Yields the server once, while a thread answers for it."""
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    try:
        yield server
    finally:
        server.shutdown()
        thread.join()
