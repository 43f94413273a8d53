"""A WebSocket that bounds its frames, follows no redirect, and notices when the other end is silent."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from threading import Event
from typing import Any

from django.conf import settings
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.frames import CloseCode
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from hazard.runtime.http import DownloadError, refusal

MAX_FRAME_BYTES = 4 << 20  # a national telegram is under 0.5 MB before it is compressed

_OPEN_TIMEOUT_S = 10
_CLOSE_TIMEOUT_S = 1
_TICK_S = 0.25
_PINGS_BEFORE_GIVING_UP = 3

# The library logs the address, which may hold a ticket. This logger has no parent, so it writes nowhere.
_MUTE = logging.Logger("mute", logging.CRITICAL + 1)

# Sends a ping. It returns the event that the pong sets, or None if the pong comes as a frame.
Ping = Callable[[ClientConnection], Event | None]


class OversizedFrameError(DownloadError):
    def __init__(self) -> None:
        super().__init__(f"a frame is larger than the limit of {MAX_FRAME_BYTES >> 20} MB")


class _WithoutRedirects(ClientConnection):
    def handshake(self, *arguments: Any, **options: Any) -> None:
        try:
            super().handshake(*arguments, **options)
        except InvalidStatus as error:
            waits = error.response.headers.get_all("Retry-After")
            raise refusal(error.response.status_code, waits[0] if waits else "") from None


@contextmanager
def opened_socket(url: str, subprotocols: Sequence[str] = ()) -> Iterator[ClientConnection]:
    """Whatever ends the connection is a DownloadError, which quotes nothing that the other end said."""
    try:
        with connect(
            url,
            subprotocols=list(map(Subprotocol, subprotocols)) or None,
            user_agent_header="jrisq",
            open_timeout=_OPEN_TIMEOUT_S,
            close_timeout=_CLOSE_TIMEOUT_S,
            ping_interval=None,
            max_size=MAX_FRAME_BYTES,
            logger=_MUTE,
            create_connection=_WithoutRedirects,
        ) as socket:
            yield socket
    except ConnectionClosed as closed:
        if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG:
            raise OversizedFrameError from None
        how = f"was closed with code {closed.rcvd.code}" if closed.rcvd else "broke"
        raise DownloadError(f"the connection {how}") from None
    except WebSocketException as error:
        raise DownloadError(f"the WebSocket did not open ({type(error).__name__})") from None
    except OSError as error:
        raise DownloadError(f"the WebSocket did not open: {error}") from None


def frames_of(socket: ClientConnection, ping: Ping, stop: Event) -> Iterator[bytes | None]:
    """Each frame, and None for a pong that is no frame. It pings at the start, and when all is quiet."""
    silence_s = settings.JRISQ_PUSH_SILENCE_S
    heard_s = pinged_s = time.monotonic()
    pong = _try_to_ping(socket, ping)
    while not stop.is_set():
        try:
            frame = socket.recv(_TICK_S, decode=False)
        except TimeoutError:
            frame = None
        now_s = time.monotonic()
        if frame is not None or (pong and pong.is_set()):
            heard_s = now_s
            pong = None
            yield frame
        elif now_s - heard_s > silence_s:
            raise DownloadError(f"nothing was heard for {silence_s:g} s")
        elif now_s - max(heard_s, pinged_s) > silence_s / _PINGS_BEFORE_GIVING_UP:
            pinged_s = now_s
            pong = _try_to_ping(socket, ping)


def try_to_send(socket: ClientConnection, text: str) -> None:
    """A closed socket may still hold frames to read, so reading is left to find that it is closed."""
    with suppress(ConnectionClosed):
        socket.send(text)


def _try_to_ping(socket: ClientConnection, ping: Ping) -> Event | None:
    try:
        return ping(socket)
    except ConnectionClosed:
        return None
