"""Generated respondents who send at a steady rate, whether or not the server keeps up. Loopback only.

They share the cores with the server, and an HTTP library, or even asyncio, would take much of one.
"""

import json
import random
import re
import selectors
import socket
import time
import uuid
from collections.abc import Generator
from typing import NamedTuple
from urllib.parse import urlencode

_NETWORKS, _TIMEOUT_S = 250, 60
_ANSWERS = {
    "felt_indoors": ["startling", "frightening"],
    "moving": ["freely", "holding_on"],
    "lamps": ["wide", "violent"],
    "shelves": ["rattled", "some_fell", "many_fell"],
    "damage_indoors": ["none", "blackout", "dishes_scattered"],
}
_CONTENT_LENGTH = re.compile(rb"\r\nContent-Length: (\d+)")
# It yields requests, is sent their answers' heads, and says whether it ended well.
_Visit = Generator[bytes, bytes, bool]


class _Asking(NamedTuple):
    client: socket.socket
    number: int
    visit: _Visit
    received: bytearray


def send_steadily(
    port: int, way: str, event_id: int, places: list[dict], per_second: int
) -> list[float | None]:
    """One respondent for each place. Gives each one's time from when they were due, or None if refused."""
    posts = [_post(way, event_id, place) for place in places]  # beforehand, since the cores are shared
    waits_s: list[float | None] = [None] * len(posts)
    started_s, begun = time.perf_counter(), 0
    deadline_s = started_s + len(posts) / per_second + _TIMEOUT_S
    with selectors.DefaultSelector() as selector:

        def go_on(number: int, visit: _Visit, head: bytes | None) -> None:
            try:
                client = _sent(port, visit.send(head))  # type: ignore[arg-type]
                selector.register(client, selectors.EVENT_READ, _Asking(client, number, visit, bytearray()))
            except StopIteration as end:
                if end.value:
                    waits_s[number] = time.perf_counter() - started_s - number / per_second
            except OSError:
                pass

        while (begun < len(posts) or selector.get_map()) and time.perf_counter() < deadline_s:
            while begun < min((time.perf_counter() - started_s) * per_second, len(posts)):
                go_on(begun, _respond(way, event_id, posts[begun]), None)
                begun += 1
            for (*_, asking), _ in selector.select(1 / per_second):
                if (head := _head_once_whole(asking)) is not None:
                    selector.unregister(asking.client)
                    asking.client.close()
                    go_on(asking.number, asking.visit, head)
    return waits_s


def _post(way: str, event_id: int, place: dict) -> bytes:
    answers = {question: random.choice(keys) for question, keys in _ANSWERS.items()}
    fields = {"respondent": uuid.uuid4().hex, "version": 1, "where": "indoors", **place}
    if way == "api":
        body = json.dumps(fields | {"answers": answers})
        return _request(f"POST /api/v1/events/{event_id}/responses/", body, "json")
    body = urlencode(fields | {f"answers.{question}": key for question, key in answers.items()})
    return _request(f"POST /events/{event_id}/survey/", body, "x-www-form-urlencoded")


def _request(start: str, body: str = "", content_type: str = "") -> bytes:
    return (
        f"{start} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nContent-Length: {len(body)}\r\n"
        f"Content-Type: application/{content_type}\r\n"
        f"X-Forwarded-For: 192.0.2.{random.randrange(_NETWORKS)}\r\n\r\n{body}".encode()
    )


def _respond(way: str, event_id: int, post: bytes) -> _Visit:
    if way == "visit" and b" 200 " not in (yield _request(f"GET /events/{event_id}/survey/")):
        return False
    answer = yield post
    if way == "api":
        return b" 201 " in answer
    if not (receipt := re.search(rb"Location: (\S+)", answer)):
        return False
    return way == "form" or b" 200 " in (yield _request(f"GET {receipt[1].decode()}"))


def _sent(port: int, request: bytes) -> socket.socket:
    client = socket.socket()
    client.connect(("127.0.0.1", port))  # on loopback, neither of these waits
    client.sendall(request)
    return client


def _head_once_whole(asking: _Asking) -> bytes | None:
    """Reads on. An answer that is cut short has an empty head."""
    try:
        piece = asking.client.recv(1 << 16)
    except OSError:
        return b""
    asking.received.extend(piece)
    head, blank_line, body = asking.received.partition(b"\r\n\r\n")
    if blank_line and (length := _CONTENT_LENGTH.search(head)) and len(body) == int(length[1]):
        return bytes(head)
    return None if piece else b""
