"""A real SMTP server on loopback, for the tests and the benchmarks."""

import re
import time
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from .running import free_port


class SmtpServer:
    def __init__(self, **options):
        self.port = free_port()
        self.url, self._options, self._controller = f"smtp://127.0.0.1:{self.port}", options, None
        self.received = []  # the time, the recipients and the bytes of each mail
        self.refusals = {}  # the reply to give, by address
        self.before_replying = lambda: None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", **self._options
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    def to(self, address):
        raws = [raw for _, recipients, raw in self.received if recipients == [address]]
        return [message_from_bytes(raw, policy=policy.default) for raw in raws]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append((time.perf_counter(), envelope.rcpt_tos, envelope.content))
        self.before_replying()
        return "250 OK"


def path_in(mail, start):
    """The path and query of the link in a mail that starts so."""
    return re.search(rf"^https?://[^/]+({re.escape(start)}\S+)", mail.get_content(), re.MULTILINE)[1]
