"""Serves dist/excel/web to this computer alone."""

import contextlib
import functools
import ssl
import subprocess
import sys
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from . import ROOT

FOLDER = ROOT / "dist" / "excel" / "web"
PORT = 3000
# Where `npx office-addin-dev-certs install` leaves a certificate that the system trusts.
CERTIFICATE, KEY = (Path.home() / ".office-addin-dev-certs" / f"localhost.{end}" for end in ("crt", "key"))


class Files(SimpleHTTPRequestHandler):
    def guess_type(self, path: object) -> str:
        # Windows may have been told that .js is plain text, which a browser will not run.
        return "text/javascript" if str(path).endswith(".js") else super().guess_type(str(path))

    def end_headers(self) -> None:
        if self.path.partition("?")[0] == "/functions.json":
            self.send_header("Access-Control-Allow-Origin", "*")
        super().end_headers()

    def log_message(self, *_: object) -> None:
        pass


def server(port: int) -> ThreadingHTTPServer:
    return ThreadingHTTPServer(("127.0.0.1", port), functools.partial(Files, directory=FOLDER))


def main() -> None:
    build = [sys.executable, str(ROOT / "excel" / "package"), "--web-only"]
    if not (FOLDER / "manifest.xml").exists() and (status := subprocess.run(build, check=False).returncode):
        sys.exit(status)
    with server(PORT) as running, contextlib.suppress(KeyboardInterrupt):
        if CERTIFICATE.exists():
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(CERTIFICATE, KEY)
            running.socket = context.wrap_socket(running.socket, server_side=True, do_handshake_on_connect=False)
            print(f"Open https://localhost:{PORT}/, or give Excel {FOLDER / 'manifest.xml'}", flush=True)
        else:
            print(
                f"Open http://localhost:{PORT}/. For Excel, first run: npx office-addin-dev-certs install", flush=True
            )
        running.serve_forever()
