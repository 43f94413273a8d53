"""The least that a kept-alive HTTPS client needs. Loopback only.

A library, or even asyncio's streams, would take much of the cores that are being measured.
"""

import asyncio
import re
import socket
import ssl

_LENGTH = re.compile(rb"\r\nContent-Length: (\d+)")


class Connection:
    """It takes one request at a time, and is of no more use once `is_open` is false."""

    def __init__(self, port: int, trust: ssl.SSLContext) -> None:
        plain = socket.create_connection(("127.0.0.1", port))
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        plain.setblocking(False)
        self._socket = trust.wrap_socket(plain, server_hostname="localhost", do_handshake_on_connect=False)
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._socket.fileno(), self._go_on)
        self._unsent = b""
        self._received = b""
        self._answer: asyncio.Future[tuple[bytes, bytes]] | None = None
        self.is_open = True

    async def ask(self, request: bytes, timeout_s: float) -> tuple[bytes, bytes]:
        """Gives the answer's head and body. It raises OSError or EOFError."""
        self._answer = self._loop.create_future()
        self._unsent = request
        self._received = b""
        timer = self._loop.call_later(timeout_s, self.close, TimeoutError())
        self._go_on()
        try:
            return await self._answer
        finally:
            timer.cancel()

    def close(self, cause: Exception | None = None) -> None:
        if self.is_open:
            self.is_open = False
            self._loop.remove_reader(self._socket.fileno())
            self._socket.close()
        if cause and self._answer and not self._answer.done():
            self._answer.set_exception(cause)

    def _go_on(self) -> None:
        """The first sending does the handshake, in as many steps as that takes."""
        try:
            if self._unsent:
                self._socket.send(self._unsent)
                self._unsent = b""
                return
            while piece := self._socket.recv(1 << 16):
                self._received += piece
                if self._answer and (whole := _whole_answer(self._received)):
                    self._answer.set_result(whole)
                    return
            self.close(EOFError())
        except ssl.SSLWantReadError:
            pass
        except OSError as error:
            self.close(error)


def _whole_answer(received: bytes) -> tuple[bytes, bytes] | None:
    head, blank_line, rest = received.partition(b"\r\n\r\n")
    if not blank_line:
        return None
    if length := _LENGTH.search(head):
        return (head, rest) if len(rest) == int(length[1]) else None
    if not rest.endswith(b"0\r\n\r\n"):
        return None
    body = b""
    while size := int((chunk := rest.partition(b"\r\n"))[0], 16):
        body += chunk[2][:size]
        rest = chunk[2][size + 2 :]
    return head, body
