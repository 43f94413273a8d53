"""dmdata.jp's API v2 and P2PQuake's, each with its WebSocket."""

import gzip
import json
import secrets
import time
from base64 import b64encode
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from logging import Logger
from threading import Thread
from urllib.parse import parse_qs, urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import ServerConnection, serve

from hazard.formats.records import JST
from tests.cast import as_xml
from tests.running import wait_for

KEY = "AKe.generated-for-the-tests"


class _Socket(ServerConnection):
    is_mute = False  # as over a dead line: not even a pong or a close gets through

    def send_data(self):
        if self.is_mute:
            self.protocol.data_to_send()
        else:
            super().send_data()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        publisher, address = self.server.publisher, urlsplit(self.path)
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        publisher.requests.append((self.command, address.path))
        publisher.before_answering(address.path)
        if refusals := publisher.refusals.get(address.path):
            # It quotes the secrets, as a careless proxy might.
            status, answer = refusals.pop(0), {"error": {"message": f"{KEY} {self.headers['Authorization']}"}}
        else:
            status, answer = publisher.answer(self, address.path, parse_qs(address.query), body)
        self.send_response(status)
        for name, value in publisher.headers.items():
            self.send_header(name, value)
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(answer if isinstance(answer, bytes) else json.dumps(answer).encode())

    do_POST = do_DELETE = do_GET

    def log_message(self, *_):
        pass


class _Publisher:
    """`refusals` holds, by path, the statuses of the next answers. `headers` go with every refusal."""

    subprotocols = None

    def __enter__(self):
        self.requests, self.refusals, self.headers = [], {}, {}
        self.sockets, self.published = [], []
        self.before_answering = lambda path: None
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.publisher = self
        self._ws = serve(
            self._serve, "127.0.0.1", 0, subprotocols=self.subprotocols, process_request=self._greet,
            create_connection=_Socket, ping_interval=None, close_timeout=0.1, logger=Logger("mute", 100),
        )  # fmt: skip
        self.origin = f"http://127.0.0.1:{self._http.server_port}"
        self.socket_origin = f"ws://127.0.0.1:{self._ws.socket.getsockname()[1]}"
        Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()
        Thread(target=self._ws.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        with ExitStack() as stack:
            for end in (self._http.server_close, self._http.shutdown, self._ws.shutdown):
                stack.callback(end)
            for socket in self.sockets:
                socket.close_socket()

    def connected(self, times=1):
        wait_for(lambda: len(self.sockets) >= times, timeout_s=60, interval_s=0.01)

    def send(self, frame):
        """Returns the time at which it left."""
        text = frame if isinstance(frame, str | bytes) else json.dumps(frame)
        sent_s = time.perf_counter()
        with suppress(ConnectionClosed):
            self.sockets[-1].send(text)
        return sent_s

    def cut(self):
        """With no closing handshake."""
        self.sockets[-1].close_socket()

    def go_silent(self):
        self.sockets[-1].is_mute = True

    def _greet(self, socket, request):
        path = urlsplit(request.path).path
        self.requests.append(("GET", path))
        if refusals := self.refusals.get(path):
            response = socket.respond(refusals.pop(0), request.path)
            response.headers.update(self.headers)
            return response
        return None

    def _serve(self, socket):
        with suppress(ConnectionClosed):
            self.converse(socket)


class Dmdata(_Publisher):
    """The account has one place. A socket that dies keeps it, until it is closed through the API."""

    subprotocols = ["dmdata.v2"]

    def __init__(self):
        self.places, self.tickets, self.pongs, self.stations = set(), {}, [], []
        self.page_size = 100
        self._ids, self._used, self._bodies = count(100), set(), {}

    @property
    def environment(self):
        return {
            "JRISQ_DMDATA_KEY": KEY,
            "JRISQ_DMDATA_URL": f"{self.origin}/v2",
            "JRISQ_DMDATA_DATA_URL": f"{self.origin}/v1",
        }

    def publish(self, telegram, kind="VXSE53", *, minutes_ago=0, is_test=False):
        """Lists a telegram, and gives its frame, which is the caller's to send or to drop."""
        content = as_xml(telegram).encode() if isinstance(telegram, dict) else telegram
        issued = (datetime.now(UTC) - timedelta(minutes=minutes_ago)).isoformat(timespec="milliseconds")
        head = {"type": kind, "author": "RJTD", "time": issued.replace("+00:00", "Z"), "test": is_test}
        item = {
            "id": secrets.token_hex(48),
            "classification": "telegram.earthquake",
            "head": head,
            "format": "xml",
        }
        self._bodies[f"/v1/{item['id']}"] = content
        self.published.insert(0, item | {"receivedTime": head["time"], "url": f"{self.origin}/elsewhere"})
        body = b64encode(gzip.compress(content)).decode()
        return item | {
            "type": "data",
            "version": "2.0",
            "compression": "gzip",
            "encoding": "base64",
            "body": body,
        }

    def answer(self, request, path, query, body):
        if request.headers["Authorization"] != "Basic " + b64encode(f"{KEY}:".encode()).decode():
            return 401, {"status": "error"}
        if (request.command, path) == ("POST", "/v2/socket"):
            return self._start(json.loads(body))
        if request.command == "DELETE" and (number := int(path.removeprefix("/v2/socket/"))) in self.places:
            self.places.remove(number)
            return 200, b""
        if path == "/v2/telegram":
            return self._list(query)
        if path == "/v2/parameter/earthquake/station":
            return 200, {"status": "ok", "changeTime": "2024-03-14T12:00:00+09:00", "items": self.stations}
        return (200, self._bodies[path]) if path in self._bodies else (404, {"status": "error"})

    def converse(self, socket):
        ticket = parse_qs(urlsplit(socket.request.path).query)["ticket"][0]
        if ticket not in self.tickets or ticket in self._used:
            socket.send(json.dumps({"type": "error", "error": ticket, "code": 4404, "close": True}))
            return
        self._used.add(ticket)
        self.places.add(self.tickets[ticket])
        socket.send(json.dumps({"type": "start", "socketId": self.tickets[ticket]}))
        self.sockets.append(socket)
        for frame in map(json.loads, socket):
            if frame["type"] == "ping":
                socket.send(json.dumps(frame | {"type": "pong"}))
            else:
                self.pongs.append(frame)
        if not socket.is_mute:
            self.places.discard(self.tickets[ticket])

    def _start(self, wish):
        if wish["classifications"] != ["telegram.earthquake"]:
            return 402, {"status": "error"}
        if self.places:
            return 409, {"status": "error"}
        ticket, number = secrets.token_urlsafe(24), next(self._ids)
        self.tickets[ticket] = number
        url = f"{self.socket_origin}/v2/websocket?ticket={ticket}"
        socket = {"id": number, "url": url, "protocol": self.subprotocols, "expiration": 300}
        return 200, {"status": "ok", "ticket": ticket, "websocket": socket}

    def _list(self, query):
        types = query["type"][0].split(",")
        if len(types) > 5:
            return 400, {"status": "error"}
        items = [i for i in self.published if i["head"]["type"] in types and not i["head"]["test"]]
        start = int(query.get("cursorToken", [0])[0])
        end = start + min(int(query["limit"][0]), self.page_size)
        more = {"nextToken": str(end)} if end < len(items) else {}
        return 200, {"status": "ok", "items": items[start:end]} | more


class P2PQuake(_Publisher):
    @property
    def environment(self):
        return {
            "JRISQ_P2PQUAKE_URL": f"{self.origin}/v2",
            "JRISQ_P2PQUAKE_SOCKET_URL": f"{self.socket_origin}/v2/ws",
        }

    def publish(self, message, *, minutes_ago=0):
        """Adds a message to the history, and gives its frame."""
        issued = f"{datetime.now(JST) - timedelta(minutes=minutes_ago):%Y/%m/%d %H:%M:%S}"
        issue = message.get("issue", {}) | {"time": issued}
        self.published.insert(
            0, message | {"id": secrets.token_hex(12), "time": f"{issued}.123", "issue": issue}
        )
        return self.published[0]

    def answer(self, request, path, query, body):
        limit, offset = (int(query[name][0]) for name in ("limit", "offset"))
        if path != "/v2/history" or not 1 <= limit <= 100:
            return 400, {}
        return 200, [m for m in self.published if str(m["code"]) in query["codes"]][offset : offset + limit]

    def converse(self, socket):
        self.sockets.append(socket)
        for _frame in socket:
            pass


def p2pquake_earthquake(origin):
    """A generated DetailScale, of the same shaking as `tests.cast.telegram`."""
    scales = {"益城町宮園": 70, "西原村小森": 60, "宇城市松橋町": 55, "八代市千丁町": 50, "山鹿市鹿本町": 40}
    hypocentre = {
        "name": "熊本県熊本地方",
        "latitude": 32.8,
        "longitude": 130.8,
        "depth": 10,
        "magnitude": 7.0,
    }
    return {
        "code": 551,
        "issue": {"source": "気象庁", "type": "DetailScale", "correct": "None"},
        "earthquake": {"time": f"{origin:%Y/%m/%d %H:%M}:00", "hypocenter": hypocentre, "maxScale": 70},
        "points": [
            {"pref": "熊本県", "addr": name, "isArea": False, "scale": s} for name, s in scales.items()
        ],
    }


def dmdata_station(code, name, lat, lon, area="熊本県熊本", status="現"):
    return {
        "region": {"code": "741", "name": area, "kana": ""},
        "city": {"code": f"{code[:5]}00", "name": "", "kana": ""},
        "noCode": "", "code": code, "name": name, "kana": "", "status": status, "owner": "気象庁",
        "latitude": str(lat), "longitude": str(lon),
    }  # fmt: skip
