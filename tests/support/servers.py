"""Web servers on loopback: Debian's nginx, and a mock that misbehaves on request."""
import http.server
import shutil
import socket
import subprocess
import threading
import time
from pathlib import Path

NGINX = """daemon off; master_process off; pid nginx.pid; error_log error.log;
events {{}}
http {{
    log_format brief '$connection $uri $http_range $server_protocol'; access_log access.log brief;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{plain}; listen 127.0.0.1:{secure} ssl; listen 127.0.0.1:{http2} ssl http2;
        ssl_certificate cert.pem; ssl_certificate_key key.pem;
        root {root};
        gzip on; gzip_types *;
        location /moved/ {{ rewrite ^/moved/(.*) /$1 redirect; }}
        location /signed/ {{ if ($args != "sig=a%2Fb&until=9") {{ return 403; }} alias {root}/; }}
        location /slow/ {{ limit_rate 200k; alias {root}/; }}
        location /whole/ {{ max_ranges 0; alias {root}/; }}
        location /login/ {{ default_type text/html; return 200 "<!DOCTYPE html><p>Sign in"; }}
        location /local/ {{ return 302 file://{root}/pack/terrain.json; }}
    }}
}}
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Nginx:
    def __init__(self, root):
        self.folder = Path(root, "nginx")
        self.folder.mkdir()
        ports = set()
        while len(ports) < 3:
            ports.add(free_port())
        plain, secure, http2 = ports
        self.http2_url = f"https://127.0.0.1:{http2}"
        self.url, self.secure_url = f"http://127.0.0.1:{plain}", f"https://127.0.0.1:{secure}"
        subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test "
                       "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem".split(),
                       cwd=self.folder, check=True, capture_output=True)
        (self.folder / "nginx.conf").write_text(NGINX.format(plain=plain, secure=secure, http2=http2, root=root))
        self.process = subprocess.Popen([shutil.which("nginx") or "/usr/sbin/nginx", "-p", self.folder, "-e", "error.log",
                                         "-c", "nginx.conf"])
        while not (self.folder / "nginx.pid").exists():
            assert self.process.poll() is None, (self.folder / "error.log").read_text()
            time.sleep(0.02)

    def take_log(self):
        time.sleep(0.1)
        lines = (self.folder / "access.log").read_text().splitlines()
        (self.folder / "access.log").write_text("")
        return [line.split() for line in lines]

    def stop(self):
        self.process.terminate()
        self.process.wait()


class Mock(http.server.ThreadingHTTPServer):
    """`fault(name, offset)` returns None, a status, "drop", "short", "stall", or another folder to serve.

    All connections share one link, with a latency in seconds and a rate in bits a second."""

    def __init__(self, folder, fault=lambda name, offset: None, latency=0, rate=float("inf")):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.fault, self.latency, self.rate = folder, fault, latency, rate
        self.link = threading.Lock()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, request, address):
        """A client that has given up hangs up."""

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def setup(self):
        time.sleep(self.server.latency)  # the handshake
        super().setup()

    def log_message(self, *_):
        pass

    def do_GET(self):
        name, span = self.path.split("/")[-1], self.headers.get("Range")
        first, last = map(int, span[6:].split("-")) if span else (0, 1 << 20)
        fault = self.server.fault(name, first)
        time.sleep(self.server.latency)
        self.close_connection = fault in ("drop", "short", "stall")
        if fault == "stall":
            self.rfile.read(1)
        if fault in ("drop", "stall"):
            return
        if isinstance(fault, int):
            return self.send_error(fault)
        path = Path(fault if isinstance(fault, Path) else self.server.folder, name)
        with path.open("rb") as file:
            file.seek(first)
            body = file.read(last + 1 - first)
        self.send_response(206 if span else 200)
        self.send_header("Content-Length", str(len(body)))
        if span:
            self.send_header("Content-Range", f"bytes {first}-{first + len(body) - 1}/{path.stat().st_size}")
        self.end_headers()
        with self.server.link:
            time.sleep(8 * len(body) / self.server.rate)
        self.wfile.write(body[:len(body) // 2] if fault == "short" else body)
