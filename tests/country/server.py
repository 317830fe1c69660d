"""A mirror on the loopback address. Nothing in these tests may ask any other host."""

import io
import threading
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, content)
    return packed.getvalue()


@contextmanager
def mirror(answer, cache):
    """Send all downloads to `answer`, which takes "host/path?query" and gives bytes, a Reply or None for 404.

    Yields the list of what was asked.
    """
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path[1:])
            reply = answer(self.path[1:])
            reply = Reply(status=404) if reply is None else reply if isinstance(reply, Reply) else Reply(reply)
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(reply.body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        patch.setenv("MESGRIM_MIRROR", f"http://127.0.0.1:{server.server_port}")
        patch.setenv("MESGRIM_CACHE", str(cache))
        patch.setenv("no_proxy", "127.0.0.1")
        try:
            yield asked
        finally:
            server.shutdown()
