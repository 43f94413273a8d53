"""Generated respondents who send at a steady rate, whether or not the server keeps up. Loopback only."""

import asyncio
import json
import random
import re
import time
import uuid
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

    async def one(place: dict, due: float) -> float | None:
        try:
            is_stored = await asyncio.wait_for(_respond(port, way, event_id, place), _TIMEOUT_S)
        except OSError:
            return None
        return time.perf_counter() - due if is_stored else None

    async def everyone() -> list[float | None]:
        started, tasks = time.perf_counter(), []
        for number, place in enumerate(places):
            due = started + number / per_second
            await asyncio.sleep(due - time.perf_counter())
            tasks.append(asyncio.create_task(one(place, due)))
        return await asyncio.gather(*tasks)

    return asyncio.run(everyone())


async def _respond(port: int, way: str, event_id: int, place: dict) -> bool:
    answers = {question: random.choice(keys) for question, keys in _ANSWERS.items()}
    fields = {"respondent": uuid.uuid4().hex, "version": 1, "where": "indoors", **place}
    if way == "api":
        body = json.dumps(fields | {"answers": answers})
        return b" 201 " in await _ask(port, f"POST /api/v1/events/{event_id}/responses/", body, "json")
    path, body = (
        f"/events/{event_id}/survey/",
        urlencode(fields | {f"answers.{q}": a for q, a in answers.items()}),
    )
    if way == "visit":
        await _ask(port, f"GET {path}")
    receipt = re.search(rb"Location: (\S+)", await _ask(port, f"POST {path}", body, "x-www-form-urlencoded"))
    return bool(receipt and (way == "form" or b" 200 " in await _ask(port, f"GET {receipt[1].decode()}")))


async def _ask(port: int, request: str, body: str = "", content_type: str = "") -> bytes:
    """The answer's head. An HTTP library would take a good part of the cores that are being measured."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(
        f"{request} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nContent-Length: {len(body)}\r\n"
        f"Content-Type: application/{content_type}\r\n"
        f"X-Forwarded-For: 192.0.2.{random.randrange(_NETWORKS)}\r\n\r\n{body}".encode()
    )
    answer = await reader.read()
    writer.close()
    return answer.partition(b"\r\n\r\n")[0]
