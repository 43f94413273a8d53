"""Receivers of webhooks and chat messages. Each checks a request as its service's docs say that it does."""

import json
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from uuid import UUID

from standardwebhooks import Webhook, WebhookVerificationError


class Answer(NamedTuple):
    status: int
    text: str = ""
    headers: tuple = ()


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes
    at_s: float  # by time.time()

    @property
    def json(self):
        return json.loads(self.body)


HANG = "takes the message, and answers only once it is released"
TRICKLE = "sends a byte of its status line now and then, without end"
FLOOD = "refuses, with a body that has no end"


def too_many(retry_after):
    return Answer(429, "rate_limited", (("Retry-After", str(retry_after)),))


class Receiver:
    """`script` holds what the next requests meet. `received` has all, and `accepted` those taken."""

    path = secret = ""

    def __init__(self, tls=None):
        self.script, self.received, self.accepted = deque(), [], []
        self.released = threading.Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                headers = {name.lower(): value for name, value in self.headers.items()}
                with suppress(OSError):  # the sender has given up
                    receiver._serve(self, Received(self.path, headers, body, time.time()))

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        self.origin = f"http://127.0.0.1:{self.port}"

    @property
    def address(self):
        return self.origin + self.path

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()

    @contextmanager
    def away(self):
        """Connections to its port are refused meanwhile. For plain HTTP."""
        self._server.shutdown()
        self._server.server_close()
        try:
            yield
        finally:
            self._server = ThreadingHTTPServer(("127.0.0.1", self.port), self._server.RequestHandlerClass)
            self.__enter__()

    def judge(self, request):
        raise NotImplementedError

    def _serve(self, handler, request):
        step = self.script.popleft() if self.script else None
        self.received.append(request)
        if step == TRICKLE:
            handler.wfile.write(b"HTTP/1.1")
            while not self.released.wait(0.02):
                handler.wfile.write(b" ")
            return
        if step == FLOOD:
            handler.wfile.write(b"HTTP/1.1 503 Busy\r\n\r\n")
            while not self.released.is_set():
                handler.wfile.write(b"x" * 65536)
            return
        answer = step if isinstance(step, Answer) else self._take(request)
        if step == HANG:
            self.released.wait()
        handler.send_response(answer.status)
        for name, value in (*answer.headers, ("Content-Length", str(len(answer.text.encode())))):
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(answer.text.encode())

    def _take(self, request):
        if request.path != self.path:
            return Answer(404, "no_service")
        if request.headers["content-type"] != "application/json":
            return Answer(415)
        answer = self.judge(request)
        if answer.status < 300:
            self.accepted.append(request)
        return answer


class WebhookReceiver(Receiver):
    """It verifies with the standard's own library."""

    channel = "webhook"
    path = "/hooks/unlisted-path"
    secret = "whsec_" + "dGVzdHMtb25seS0w" * 2

    def judge(self, request):
        try:
            payload = Webhook(self.secret).verify(request.body, request.headers)
        except WebhookVerificationError:
            return Answer(401)
        if len(request.body) >= 20_000:
            return Answer(413)
        return Answer(204 if set(payload) == {"type", "timestamp", "data"} else 400)


class Slack(Receiver):
    channel = "slack"
    path = "/services/T0/B0/unlisted-path"
    can_fetch_pictures = True

    def judge(self, request):
        blocks = request.json["blocks"]
        texts = [block["text"] for block in blocks if "text" in block]
        fields = [field for block in blocks for field in block.get("fields", ())]
        is_sound = (
            len(blocks) <= 50
            and all(1 <= len(text["text"]) <= 3000 for text in texts)
            and all(1 <= len(field["text"]) <= 2000 for field in fields)
            and (self.can_fetch_pictures or all(block["type"] != "image" for block in blocks))
        )
        if not request.json.get("text"):
            return Answer(400, "no_text")
        return Answer(200, "ok") if is_sound else Answer(400, "invalid_blocks")


class Teams(Receiver):
    channel = "teams"
    path = "/workflows/1/triggers/manual/paths/invoke?api-version=1&sp=%2Ftriggers&sig=unlisted-path"

    def judge(self, request):
        if len(request.body) > 28_000:
            return Answer(413)
        (attachment,) = request.json["attachments"]
        found = request.json["type"], attachment["contentType"], attachment["content"]["type"]
        return Answer(
            202 if found == ("message", "application/vnd.microsoft.card.adaptive", "AdaptiveCard") else 400
        )


class Line(Receiver):
    """Set JRISQ_LINE_URL to its `api`."""

    channel = "line"
    path = "/v2/bot/message/push"
    address = "C" + "0123456789abcdef" * 2
    secret = "unlisted/token+="

    @property
    def api(self):
        return f"{self.origin}/v2"

    def judge(self, request):
        if request.headers.get("authorization") != f"Bearer {self.secret}":
            return Answer(401, '{"message":"Authentication failed"}')
        key = UUID(request.headers["x-line-retry-key"])
        if any(key == UUID(earlier.headers["x-line-retry-key"]) for earlier in self.accepted):
            return Answer(409, '{"message":"The retry key is already accepted"}')
        messages = request.json["messages"]
        if request.json["to"] == self.address and 1 <= len(messages) <= 5 and all(map(_suits_line, messages)):
            return Answer(200, '{"sentMessages":[]}')
        return Answer(400, '{"message":"The request body has 1 error(s)"}')


def _suits_line(message):
    if message["type"] == "image":
        return all(message[key].startswith("https://") for key in ("originalContentUrl", "previewImageUrl"))
    return message["type"] == "text" and 1 <= len(message["text"].encode("utf-16-le")) // 2 <= 5000
