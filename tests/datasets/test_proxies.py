import os
import socket

import numpy as np
import pytest

from support.mirror import status
from support.socks import socks_proxy
from tribench.datasets import UnavailableError
from tribench.datasets._collections import http, load, resolve


@pytest.fixture
def proxy(mirror, server, monkeypatch):
    mirror.add("G/a", np.eye(3))
    for variable in list(os.environ):
        if variable.lower().endswith("_proxy"):
            monkeypatch.delenv(variable)
    with socks_proxy(server.server_port) as proxy:
        yield proxy


@pytest.mark.parametrize("scheme", ["socks5", "socks5h"])
def test_downloads_go_through_a_socks_proxy_which_resolves_the_name(
    proxy, server, monkeypatch, scheme
):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://me:secret@{proxy.address}")
    monkeypatch.setenv("TRIBENCH_SUITESPARSE_URL", f"http://localhost:{server.server_port}")
    assert load(resolve("G/a")).matrix.nnz == 3
    assert proxy.asked == [("localhost", server.server_port)] * 2
    assert proxy.logins[0] == (b"me", b"secret")


def test_a_schemes_own_proxy_comes_before_all_proxy(proxy, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", f"socks4://{proxy.address}")
    monkeypatch.setenv("http_proxy", f"socks5://{proxy.address}")
    assert resolve("G/a").nnz == 3
    assert len(proxy.asked) == 1


@pytest.mark.parametrize("scheme", ["socks5", "socks4"])
@pytest.mark.parametrize("exempt", ["127.0.0.1", "fe80::/10, [::1], 127.0.0.1", "localhost,*"])
def test_a_host_in_no_proxy_needs_no_proxy(proxy, monkeypatch, scheme, exempt):
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://{proxy.address}")
    monkeypatch.setenv("NO_PROXY", exempt)
    assert resolve("G/a").nnz == 3
    assert proxy.asked == []


@pytest.mark.parametrize(
    ("value", "fault", "cause"),
    [
        ("socks4://me:secret@{}", None, "ALL_PROXY names a socks4:// proxy, and only .*socks5h"),
        ("socks5://me:secret@{}x", None, "ALL_PROXY is not a URL"),
        ("socks5://me:secret@{}", "hangs up", r"no SOCKS5 answer \(through the proxy 127"),
        ("socks5://me:secret@{}", "silent", "timed out"),
    ],
)
def test_a_proxy_that_cannot_work_is_named(proxy, monkeypatch, value, fault, cause):
    monkeypatch.setenv("ALL_PROXY", value.format(proxy.address))
    if fault == "silent":
        monkeypatch.setattr(http, "TIMEOUT", 0.05)
    proxy.fault = fault
    with pytest.raises(UnavailableError, match=cause) as raised:
        resolve("G/a")
    assert "secret" not in str(raised.value)


def test_a_failed_handshake_leaves_no_socket_open(proxy, monkeypatch):
    opened = []
    connect = socket.create_connection

    def remember(*args, **kwargs):
        opened.append(connect(*args, **kwargs))
        return opened[-1]

    monkeypatch.setattr(socket, "create_connection", remember)
    monkeypatch.setenv("ALL_PROXY", f"socks5://{proxy.address}")
    proxy.fault = "hangs up"
    with pytest.raises(UnavailableError):
        resolve("G/a")
    assert {connection.fileno() for connection in opened} == {-1}


@pytest.mark.parametrize("fault", ["refuses", "forbids", "silent"])
def test_the_failure_of_a_second_hop_names_its_address_and_the_missing_variable(
    proxy, server, monkeypatch, fault
):
    monkeypatch.setenv("HTTPS_PROXY", f"socks5://{proxy.address}")
    with socket.socket() as other:
        other.bind(("127.0.0.1", 0))
        second = f"http://127.0.0.1:{other.getsockname()[1]}/moved"
        if fault == "forbids":
            second, server.script["/moved"] = f"{server.url}/moved", [status(403)]
        elif fault == "silent":
            other.listen()
            hurry = {"request": [lambda request: hurried(request, second)]}
            monkeypatch.setattr(http._client(os.getpid()), "event_hooks", hurry)
        server.script["/files/ssstats.csv"] = [status(301, b"", {"Location": second})] * 9
        for _ in range(2 if fault == "silent" else 1):  # a silent host is not asked again at once
            with pytest.raises(UnavailableError, match="so set HTTP_PROXY too") as raised:
                resolve("G/a")
            assert f"{second} (to which 127.0.0.1:{server.server_port} redirects)" in str(
                raised.value
            )


def hurried(request, url):
    if request.url == url:
        request.extensions = {"timeout": {"read": 0.01}}
