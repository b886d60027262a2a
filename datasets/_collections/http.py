"""Downloads over HTTP that resume where they stopped."""

import functools
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from .._errors import AbsentError, UnavailableError
from .progress import Progress
from .proxies import ProxyTransport, proxy_advice
from .retry import SilenceError, TransientError, UnreachableError, with_retries

TIMEOUT = httpx.Timeout(30, connect=5)
_TRANSIENT_STATUSES = (408, 425, 429)
_ABSENT_STATUSES = (300, 404)  # with 300, a server offers like names in place of a missing file


def download(
    url: str,
    target: Path,
    check: Callable[[Path], object],
    max_bytes: int,
    progress: Progress,
) -> None:
    """Complete `target`. What an interrupted transfer leaves in it is kept for the next."""

    def attempt() -> None:
        # A large file may break off any number of times, as long as it gains ground.
        while True:
            before = _size(target)
            try:
                _transfer(url, target, max_bytes, progress)
                break
            except TransientError:
                if _size(target) <= before:
                    raise
        try:
            check(target)
        except ValueError as error:
            target.unlink(missing_ok=True)
            raise TransientError(f"{_shown(url)} is unusable: {error}") from error

    with_retries(_host(url), attempt)


def read_start(url: str, size: int) -> bytes:
    def attempt() -> bytes:
        with _get(url, {"Range": f"bytes=0-{size - 1}"}) as response:
            return next(response.iter_raw(size), b"")

    return with_retries(_host(url), attempt)


def _transfer(url: str, target: Path, max_bytes: int, progress: Progress) -> None:
    done = _size(target)
    with _get(url, {"Range": f"bytes={done}-"} if done else {}) as response:
        if response.status_code == httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # nothing lies beyond what is here, and the check will tell if that is right
        if response.status_code != httpx.codes.PARTIAL_CONTENT:
            done = 0
        length = response.headers.get("Content-Length", "")
        total = done + int(length) if length.isdecimal() else None
        too_long = UnavailableError(f"{_shown(url)} is over {max_bytes} bytes long")
        if (total or 0) > max_bytes:
            raise too_long
        with target.open("ab" if done else "wb") as file:
            # Raw, since some servers label a .gz file as gzip-encoded.
            for chunk in response.iter_raw():
                done += file.write(chunk)
                if done > max_bytes:
                    file.truncate(0)
                    raise too_long
                progress(done, total)


@contextmanager
def _get(url: str, headers: dict[str, str]) -> Iterator[httpx.Response]:
    try:
        with _client(os.getpid()).stream("GET", url, headers=headers, timeout=TIMEOUT) as response:
            status = response.status_code
            if status not in (200, 206, 416):
                phrase = httpx.codes.get_reason_phrase(status).lower()
                route = _route(url, response.url)
                # A firewall may answer in the place of a host that it blocks.
                advice = "" if status in _ABSENT_STATUSES else proxy_advice(response.url)
                raise _failure(response)(f"{route}: {phrase} (HTTP {status}){advice}")
            yield response
    except httpx.TransportError as error:
        route, advice = _route(url, error.request.url), proxy_advice(error.request.url)
        if isinstance(error, httpx.TimeoutException):
            raise SilenceError(f"{route} timed out{advice}") from error
        if isinstance(error, httpx.ConnectError | httpx.ProxyError):
            raise UnreachableError(f"cannot reach {route}: {error}{advice}") from error
        raise TransientError(f"{route} broke off: {error}{advice}") from error
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise UnavailableError(f"{_shown(url)}: {error}") from error


def _failure(response: httpx.Response) -> type[UnavailableError]:
    if response.is_server_error or response.status_code in _TRANSIENT_STATUSES:
        return TransientError
    return AbsentError if response.status_code in _ABSENT_STATUSES else UnavailableError


@functools.cache
def _client(pid: int) -> httpx.Client:
    """One for each process, since a forked worker must not share its parent's connections."""
    return httpx.Client(
        transport=ProxyTransport(),
        follow_redirects=True,
        headers={"Accept-Encoding": "identity", "User-Agent": "tribench"},
    )


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _host(url: str) -> str:
    return urlsplit(_shown(url)).netloc


def _route(url: str, reached: httpx.URL) -> str:
    """The address that failed, which after a redirect is not the one that was asked for."""
    if reached == httpx.URL(url):
        return _shown(url)
    return f"{_shown(str(reached.copy_with(query=None)))} (to which {_host(url)} redirects)"


def _shown(url: str) -> str:
    """Messages end up in shared results, so they leave out a mirror's password."""
    return re.sub(r"//[^/]*@", "//", url, count=1)
