"""Generated respondents who send at a steady rate, whether or not the server keeps up. Loopback only."""

import asyncio
import json
import random
import re
import socket
import time
import uuid
from contextlib import suppress
from urllib.parse import urlencode

_NETWORKS, _TIMEOUT_S = 250, 60
_ANSWERS = {
    "felt_indoors": ["startling", "frightening"],
    "moving": ["freely", "holding_on"],
    "lamps": ["wide", "violent"],
    "shelves": ["rattled", "some_fell", "many_fell"],
    "damage_indoors": ["none", "blackout", "dishes_scattered"],
}


def send_steadily(
    port: int, way: str, event_id: int, places: list[dict], per_second: int
) -> list[float | None]:
    """One respondent for each place. Gives each one's time from when they were due, or None if refused."""

    posts = [_post(way, event_id, place) for place in places]  # beforehand, since the cores are shared

    async def one(post: bytes, due: float) -> float | None:
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                is_stored = await _respond(port, way, event_id, post)
        except OSError:
            return None
        return time.perf_counter() - due if is_stored else None

    async def everyone() -> list[float | None]:
        started, tasks = time.perf_counter(), []
        for number, post in enumerate(posts):
            due = started + number / per_second
            await asyncio.sleep(due - time.perf_counter())
            tasks.append(asyncio.create_task(one(post, due)))
        return await asyncio.gather(*tasks)

    return asyncio.run(everyone())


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


async def _respond(port: int, way: str, event_id: int, post: bytes) -> bool:
    if way == "visit" and b" 200 " not in await _ask(port, _request(f"GET /events/{event_id}/survey/")):
        return False
    answer = await _ask(port, post)
    if way == "api":
        return b" 201 " in answer
    if not (receipt := re.search(rb"Location: (\S+)", answer)):
        return False
    return way == "form" or b" 200 " in await _ask(port, _request(f"GET {receipt[1].decode()}"))


async def _ask(port: int, request: bytes) -> bytes:
    """The answer's head. An HTTP library, or even asyncio's streams, would take much of a core."""
    loop = asyncio.get_running_loop()
    answer = loop.create_future()
    pieces: list[bytes] = []

    def read() -> None:
        with suppress(OSError):
            if piece := client.recv(1 << 16):
                pieces.append(piece)
                return
        if not answer.done():
            answer.set_result(b"".join(pieces).partition(b"\r\n\r\n")[0])

    with socket.socket() as client:
        client.connect(("127.0.0.1", port))  # on loopback, neither of these waits
        client.sendall(request)
        loop.add_reader(client.fileno(), read)
        try:
            return await answer
        finally:
            loop.remove_reader(client.fileno())
