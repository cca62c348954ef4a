"""Web servers on loopback: nginx, as archives run it, and a small one that misbehaves on request."""

import re
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
_NGINX_SETTINGS = """
daemon off; master_process off; pid {home}/pid; error_log {home}/errors; events {{}}
http {{
    log_format sizes '$request_method $uri $status $body_bytes_sent'; access_log {home}/log sizes;
    client_body_temp_path {home}; proxy_temp_path {home}; fastcgi_temp_path {home};
    uwsgi_temp_path {home}; scgi_temp_path {home};
    default_type application/octet-stream; keepalive_requests 100000;
    server {{
        listen 127.0.0.1:{port}; listen 127.0.0.1:{secure_port} ssl; root {root}; autoindex on;
        ssl_certificate {home}/certificate.pem; ssl_certificate_key {home}/key.pem;
    }}
}}
"""


class Nginx(NamedTuple):
    url: str
    secure_url: str
    certificate: Path
    log: Path
    port: int

    def bytes_sent(self, ending=""):
        rows = [line.rsplit(maxsplit=2) for line in self.log.read_text().splitlines()]
        return sum(int(size) for name, _, size in rows if name.endswith(ending))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def nginx(root, home):
    home.mkdir(parents=True, exist_ok=True)
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=loopback "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(request.split(), cwd=home, check=True, capture_output=True)
    port, secure_port = free_port(), free_port()
    settings = home / "nginx.conf"
    settings.write_text(_NGINX_SETTINGS.format(home=home, root=root, port=port, secure_port=secure_port))
    process = subprocess.Popen([NGINX, "-c", settings, "-p", home, "-e", home / "errors"])
    try:
        while process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.01)
        urls = f"http://127.0.0.1:{port}", f"https://127.0.0.1:{secure_port}"
        yield Nginx(*urls, home / "certificate.pem", home / "log", port)
    finally:
        process.terminate()
        process.wait()


class Asked(NamedTuple):
    method: str
    path: str
    span: str
    query: str = ""


@dataclass
class Reply:
    """What is about to be sent. A server's `tamper(asked, reply)` may change any of it."""

    status: int
    headers: dict
    body: bytes
    framing: str = "length"  # or "chunked", "chunked and cut", or "close", which declares no end

    def replace(self, body, status=None, **headers):
        """Make it another whole answer, with only these headers."""
        self.status, self.body = status or self.status, body
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}
        self.headers.setdefault("Content-Length", len(body))


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_): ...

    def do_GET(self):
        server = self.server
        url = urlsplit(self.path)
        self.asked = asked = Asked(self.command, unquote(url.path), self.headers.get("Range", ""), url.query)
        with server.lock:
            server.asked.append(asked)
            server.busy += 1
            server.most_busy = max(server.most_busy, server.busy)
        time.sleep(server.delay)
        with server.lock:
            server.busy -= 1
        with suppress(ConnectionError):
            self._answer(asked, server.fault(asked))

    do_HEAD = do_GET

    def _answer(self, asked, fault):
        path = self.server.root / self.server.file_for(asked).lstrip("/")
        if isinstance(fault, int):
            return self._send(fault, b"<html>Sorry</html>", {"Content-Type": "text/html"})
        if fault and fault.startswith("http"):
            return self._send(302, b"", {"Location": fault})
        if path.is_dir() and asked.path.endswith("/") and self.server.lists:
            names = (quote(each.name) + ("/" if each.is_dir() else "") for each in sorted(path.iterdir()))
            page = "".join(f'<a href="{name}">x</a>' for name in names) + self.server.more_links
            return self._send(200, page.encode(), {"Content-Type": "text/html"})
        if not path.is_file():
            return self._send(404, b"", {})
        size, headers = path.stat().st_size, {"ETag": f'"{path.stat().st_mtime_ns}"'}
        first, last, status = 0, size - 1, 200
        if (span := re.fullmatch(r"bytes=(\d+)-(\d*)", asked.span)) and self.server.takes_ranges:
            first, last, status = int(span[1]), min(int(span[2] or size), last), 206
            last = min(last, first + self.server.longest_range - 1)
            first = 0 if fault == "wrong part" else first
            headers["Content-Range"] = f"bytes {first}-{last}/{size}"
        length = last + 1 - first
        with path.open("rb") as file:
            file.seek(first)
            body = file.read(length // 2 if fault == "cut" else length) if self.command == "GET" else b""
        return self._send(status, body, headers, length)

    def _send(self, status, body, headers, length=None):
        reply = Reply(status, {**headers, "Content-Length": len(body) if length is None else length}, body)
        self.server.tamper(self.asked, reply)
        if reply.framing != "length":
            del reply.headers["Content-Length"]
        if reply.framing.startswith("chunked"):
            reply.headers["Transfer-Encoding"] = "chunked"
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command == "GET":
            with self.server.lock:
                self.server.bytes_sent += len(reply.body)
            self._send_body(reply)

    def _send_body(self, reply):
        if reply.framing.startswith("chunked"):
            self.wfile.write(b"%x\r\n%b\r\n" % (len(reply.body), reply.body) if reply.body else b"")
            self.wfile.write(b"0\r\n\r\n" if reply.framing == "chunked" else b"")
            self.close_connection = reply.framing != "chunked"
        else:
            self.wfile.write(reply.body)
            self.close_connection = len(reply.body) != reply.headers.get("Content-Length")


class FaultyServer(ThreadingHTTPServer):
    """`fault(asked)` gives a status for an error page, "cut", "wrong part", a link to go to, or None."""

    request_queue_size = 64

    def __init__(self, root):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.root, self.url = root, f"http://127.0.0.1:{self.server_port}"
        self.lock, self.asked = threading.Lock(), []
        self.busy = self.most_busy = self.bytes_sent = self.delay = 0
        self.takes_ranges = self.lists = True
        self.more_links = ""
        self.longest_range = 2**62
        self.file_for = lambda asked: asked.path
        self.tamper = lambda asked, reply: None
        self.fault = lambda asked: None

    def process_request(self, request, client_address):
        arguments = request, client_address
        threading.Thread(None, self.process_request_thread, "mertools-shared", arguments, daemon=True).start()

    def handle_error(self, request, client_address): ...

    def __enter__(self):
        threading.Thread(None, self.serve_forever, "mertools-shared", (0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
