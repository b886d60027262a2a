"""A SOCKS5 proxy on loopback that sends every connection to one local port."""

import select
import socket
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer

from .mirror import running

_DOMAIN = 3


class _Handler(StreamRequestHandler):
    def handle(self):
        read = self.rfile.read
        methods = read(read(2)[1])
        if self.server.fault == "silent":
            read(1)  # until the client gives up
        if self.server.fault:
            return
        self.wfile.write(b"\5" + methods[:1])
        if methods[0] == 2:
            self.server.logins.append((read(read(2)[1]), read(read(1)[0])))
            self.wfile.write(b"\1\0")
        host = read(read(1)[0]).decode() if read(4)[3] == _DOMAIN else socket.inet_ntoa(read(4))
        self.server.asked.append((host, int.from_bytes(read(2))))
        with socket.create_connection(("127.0.0.1", self.server.port)) as target:
            self.wfile.write(b"\5\0\0\1" + bytes(6))
            other = {self.connection: target, target: self.connection}
            while chunk := (ready := select.select(list(other), [], [])[0][0]).recv(1 << 16):
                other[ready].sendall(chunk)


@contextmanager
def socks_proxy(port):
    """The proxy has an `address`, and logs the hosts `asked` for and the `logins`. Set its `fault`
    to "silent" or "hangs up".
    """
    with ThreadingTCPServer(("127.0.0.1", 0), _Handler) as proxy:
        proxy.daemon_threads = True
        proxy.port, proxy.asked, proxy.logins, proxy.fault = port, [], [], None
        proxy.address = f"127.0.0.1:{proxy.server_address[1]}"
        yield from running(proxy)
