"""Sending each request through the proxy that the environment names for it, if any.

httpx can do so itself, but sets up every proxy at the start. One that it cannot use then fails
even the hosts in NO_PROXY.
"""

import socket
import threading
from contextlib import suppress
from typing import Any
from urllib.request import getproxies, proxy_bypass

import httpx

from .._errors import UnavailableError

_SCHEMES = ("http", "https", "socks5", "socks5h")


class ProxyTransport(httpx.BaseTransport):
    def __init__(self) -> None:
        self._transports: dict[httpx.URL | None, httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = _proxy_for(request.url)
        if proxy not in self._transports:
            self._transports[proxy] = httpx.HTTPTransport(proxy=proxy)
        transport = self._transports[proxy]
        try:
            if proxy and proxy.scheme.startswith("socks"):
                return _through_socks(transport, request)
            return transport.handle_request(request)
        except (httpx.ConnectError, httpx.ProxyError) as error:
            if proxy is None:
                raise
            raise httpx.ProxyError(
                f"{error} (through the proxy {proxy.netloc.decode()})"
            ) from error


def proxy_advice(url: httpx.URL) -> str:
    """For a failed request that went direct, although the other scheme has a proxy."""
    proxies, other = getproxies(), "https" if url.scheme == "http" else "http"
    has_own = url.scheme in proxies or "all" in proxies
    if has_own or other not in proxies or _is_exempt(url, proxies.get("no", "")):
        return ""
    own, given = f"{url.scheme.upper()}_PROXY", f"{other.upper()}_PROXY"
    return f"; {given} does not cover {url.scheme}:// addresses, so set {own} too"


def _proxy_for(url: httpx.URL) -> httpx.URL | None:
    proxies = getproxies()
    kind = url.scheme if url.scheme in proxies else "all"
    if kind not in proxies or _is_exempt(url, proxies.get("no", "")):
        return None
    given, variable = proxies[kind], f"{kind.upper()}_PROXY"
    # The messages leave out the value, which may hold a password.
    try:
        proxy = httpx.URL(given if "://" in given else f"http://{given}")
    except httpx.InvalidURL:
        raise UnavailableError(f"{variable} is not a URL") from None
    if proxy.scheme not in _SCHEMES:
        raise UnavailableError(
            f"{variable} names a {proxy.scheme}:// proxy, and only {', '.join(_SCHEMES)} work; "
            f"change it, or add {url.host} to NO_PROXY"
        )
    return proxy


def _is_exempt(url: httpx.URL, no_proxy: str) -> bool:
    """The standard library's rules, and the forms that httpx adds to them."""
    listed = {entry.strip() for entry in no_proxy.split(",")}
    host = url.netloc.decode()
    forms = {"*", url.host, f"{url.scheme}://{url.host}", f"{url.scheme}://{host}"}
    return bool(listed & forms or proxy_bypass(host))


def _through_socks(transport: httpx.HTTPTransport, request: httpx.Request) -> httpx.Response:
    """httpcore gives the SOCKS handshake no timeout. When the handshake fails, it leaves the
    socket open and lets its parser's errors through.
    """
    from socksio import SOCKSError

    expired = threading.Event()
    handshakes: list[tuple[socket.socket, threading.Timer]] = []

    def hang_up(connection: socket.socket) -> None:
        expired.set()
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    def trace(event: str, details: dict[str, Any]) -> None:
        if event.endswith("setup_socks5_connection.started"):
            connection = details["stream"].get_extra_info("socket")
            timer = threading.Timer(request.extensions["timeout"]["read"], hang_up, [connection])
            timer.daemon = True
            timer.start()
            handshakes.append((connection, timer))
        elif handshakes:
            connection, timer = handshakes.pop()
            timer.cancel()
            if event.endswith(".failed"):
                connection.close()

    request.extensions["trace"] = trace
    try:
        return transport.handle_request(request)
    except SOCKSError as error:
        if expired.is_set():
            raise httpx.ConnectTimeout("the proxy is silent") from error
        raise httpx.ProxyError("no SOCKS5 answer") from error
