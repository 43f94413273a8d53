"""Generated viewers who ask what map/connection.js and Leaflet ask, over TLS. Loopback only."""

import asyncio
import gzip
import html
import json
import os
import random
import re
import ssl
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from ._tls_client import Connection

_TIMEOUT_S, _TILE_TIMEOUT_S, _TILE_CONNECTIONS = 8, 60, 3
_STATE = re.compile(rb'name="jrisq-state" content="([^"]*)"')


@dataclass(frozen=True)
class View:
    language: str
    query: dict[str, str]
    zoom: int
    centre: tuple[float, float]  # across and down the world, from 0 to 1

    def tiles(
        self, land: dict[str, Any] | None = None, width: int = 760, height: int = 640
    ) -> list[tuple[int, int]]:
        """Those under the map of a window of 1400 x 850, without those that the page knows to be sea."""
        spans = [
            range(int(unit * 2**self.zoom - pixels / 512), int(unit * 2**self.zoom + pixels / 512) + 1)
            for unit, pixels in zip(self.centre, (width, height), strict=True)
        ]
        if not land:
            return [(x, y) for x, y in product(*spans)]
        wider = min(self.zoom, land["zoom"])
        own, listed = self.zoom - wider, land["zoom"] - wider
        held = {
            (x >> listed, y >> listed) for x, y in (divmod(tile, 2 ** land["zoom"]) for tile in land["tiles"])
        }
        return [(x, y) for x, y in product(*spans) if (x >> own, y >> own) in held]


@dataclass
class Tally:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    sent_bytes: Counter = field(default_factory=Counter)
    drawn: Counter = field(default_factory=Counter)  # what the proxy had to pass on
    errors: Counter = field(default_factory=Counter)
    last_reports: Counter = field(default_factory=Counter)

    def __reduce__(self) -> tuple:
        return Tally, (dict(self.seconds), self.sent_bytes, self.drawn, self.errors, self.last_reports)


def watch(port: int, certificate: Path, views: list[View], arrive_within_s: float, for_s: float) -> Tally:
    os.nice(10)  # real viewers bring their own cores
    trust, tally, until = ssl.create_default_context(cafile=certificate), Tally(), time.monotonic() + for_s

    async def one(view: View) -> None:
        await asyncio.sleep(random.uniform(0, arrive_within_s))
        await _Viewer(port, trust, view, tally).stay(until)

    async def everyone() -> None:
        await asyncio.gather(*map(one, views))

    asyncio.run(everyone())
    return tally


class _Viewer:
    def __init__(self, port: int, trust: ssl.SSLContext, view: View, tally: Tally) -> None:
        self._port, self._trust, self._view, self._tally = port, trust, view, tally
        self._connections: dict[int, Connection] = {}
        self._state: dict[str, Any] = {}
        self._drawing: asyncio.Task | None = None
        self._tiles: str | None = None
        self._asked_at = 0.0

    async def stay(self, until: float) -> None:
        while time.monotonic() < until:
            if not self._state:
                await self._redraw({})
            elif (body := await self._get("pulse", self._state["pulse"])) and self._is_news(json.loads(body)):
                await self._redraw({"v": json.loads(body)["version"]})
            self._show_tiles()
            await asyncio.sleep(1)
        if self._drawing:
            await self._drawing
        self._tally.last_reports[self._state.get("report")] += 1
        for connection in self._connections.values():
            connection.close()

    def _is_news(self, pulse: dict[str, Any]) -> bool:
        state = self._state
        if pulse["version"] == state["version"] or pulse["timeMs"] < state["timeMs"]:
            return False
        is_urgent = pulse["version"].split(".")[0] != state["version"].split(".")[0]
        return is_urgent or pulse["timeMs"] // state["redrawMs"] > state["timeMs"] // state["redrawMs"]

    async def _redraw(self, version: dict[str, str]) -> None:
        self._asked_at = time.perf_counter()
        if body := await self._get("page", f"/?{urlencode(sorted((self._view.query | version).items()))}"):
            self._state = _state_in(body)

    def _show_tiles(self) -> None:
        if self._state.get("tiles") != self._tiles and (not self._drawing or self._drawing.done()):
            self._tiles = self._state["tiles"]
            self._drawing = asyncio.create_task(self._draw(self._state["tiles"], self._asked_at))

    async def _draw(self, pattern: str, started: float) -> None:
        paths = [
            pattern.format(z=self._view.zoom, x=x, y=y) for x, y in self._view.tiles(self._state.get("land"))
        ]

        async def fetch(connection: int) -> None:
            while paths:
                await self._get("tile", paths.pop(), connection)

        await asyncio.gather(*map(fetch, range(1, _TILE_CONNECTIONS + 1)))
        self._tally.seconds["redraw"].append(time.perf_counter() - started)

    async def _get(self, kind: str, path: str, number: int = 0) -> bytes | None:
        started = time.perf_counter()
        request = (
            f"GET {path} HTTP/1.1\r\nHost: localhost:{self._port}\r\nAccept-Encoding: gzip, br\r\n"
            f"Accept-Language: {self._view.language}\r\n\r\n"
        )
        timeout_s = _TILE_TIMEOUT_S if kind == "tile" else _TIMEOUT_S
        try:
            if number not in self._connections or not self._connections[number].is_open:
                self._connections[number] = Connection(self._port, self._trust)
            head, body = await self._connections[number].ask(request.encode(), timeout_s)
        except (OSError, EOFError) as error:
            self._tally.errors[f"{kind} {type(error).__name__}"] += 1
            return None
        if (status := head[9:12].decode()) != "200":
            self._tally.errors[f"{kind} {status}"] += 1
            return None
        self._tally.seconds[kind].append(time.perf_counter() - started)
        self._tally.sent_bytes[kind] += len(head) + len(body)
        self._tally.drawn[kind] += b"X-Cache: MISS" in head or b"X-Cache: EXPIRED" in head
        return body


@lru_cache(maxsize=256)
def _state_in(page: bytes) -> dict[str, Any]:
    """Many viewers get the same page, and in life each would unpack it on a machine of their own."""
    (found,) = _STATE.findall(gzip.decompress(page))
    return json.loads(html.unescape(found.decode()))
