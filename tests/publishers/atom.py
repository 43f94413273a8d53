"""JMA's Atom feed."""

import gzip
import threading
from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from django.utils import timezone

from tests.cast import as_xml

SHORT, LONG = "/feed/eqvol.xml", "/feed/eqvol_l.xml"


class Publisher(ThreadingHTTPServer):
    """`mishaps` holds, by path, what to do to the next requests: a status, "cut" or a path to redirect to."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.mishaps, self.served, self.listed = {}, {}, Counter(), {SHORT: [], LONG: []}
        for feed in self.listed:
            self.rebuild(feed)

    def publish(self, name, content, minutes_ago=0, feed=SHORT, host=None):
        path = f"/data/{name}"
        self.files[path] = as_xml(content).encode() if isinstance(content, dict) else content
        self.listed[feed].insert(
            0, ((host or self.address) + path, timezone.now() - timedelta(minutes=minutes_ago))
        )
        self.rebuild(feed)
        return path

    def rebuild(self, feed, minutes_ago=0):
        entries = "".join(
            f'<entry><updated>{time.isoformat()}</updated><link href="{url}"/></entry>'
            for url, time in self.listed[feed]
        )
        updated = (timezone.now() - timedelta(minutes=minutes_ago)).isoformat()
        self.files[feed] = (
            f'<feed xmlns="http://www.w3.org/2005/Atom"><updated>{updated}</updated>{entries}</feed>'.encode()
        )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mishap, content = (self.server.mishaps.get(self.path) or [None]).pop(0), self.server.files[self.path]
        tag, body = (
            f'"{sha256(content).hexdigest()}"',
            gzip.compress(content) if self.path == LONG else content,
        )
        status = 304 if self.headers["If-None-Match"] == tag else 200
        status = status if mishap in (None, "cut") else 302 if isinstance(mishap, str) else mishap
        self.server.served[self.path, mishap or status] += 1
        self.send_response(status)
        for name, value in {"ETag": tag, "Retry-After": "900" * (status == 429), "Location": mishap}.items():
            self.send_header(name, value)
        self.end_headers()
        if status == 200:
            self.wfile.write(body[: len(body) // 2] if mishap else body)

    def log_message(self, *_):
        pass


@contextmanager
def publishing():
    with Publisher() as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
