"""Hands mail to the SMTP server over several connections."""

import smtplib
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from enum import Enum, auto
from typing import Any, Self

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.encoding import force_bytes

_CLOSING = 421
# These answer RCPT when the login or the relay is set up wrongly, which is no fault of the recipient.
_NOT_LOGGED_IN, _POLICY_STATUS = 530, b"5.7."


class Failure(Enum):
    OUTAGE = auto()  # no mail can leave
    DEFERRED = auto()  # this one may leave later
    REFUSED = auto()  # this one never will


def classify(error: BaseException) -> Failure:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, reply),) = error.recipients.values()
    elif isinstance(error, smtplib.SMTPDataError):
        code, reply = error.smtp_code, force_bytes(error.smtp_error)
    else:
        return Failure.OUTAGE if isinstance(error, OSError) else Failure.REFUSED
    if code in (_CLOSING, _NOT_LOGGED_IN):
        return Failure.OUTAGE
    return Failure.DEFERRED if code < 500 or reply.startswith(_POLICY_STATUS) else Failure.REFUSED


class Courier:
    """Each thread keeps one connection, until the block ends."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(settings.JRISQ_SMTP_CONNECTIONS)
        self._connections: dict[int, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self._pool.shutdown()
        for connection in self._connections.values():
            with suppress(OSError):
                connection.close()

    def submit(self, message: EmailMessage) -> Future:
        return self._pool.submit(self._send, message)

    def _send(self, message: EmailMessage) -> None:
        thread = threading.get_ident()
        if thread not in self._connections:
            connection = get_connection("django.core.mail.backends.smtp.EmailBackend")
            connection.open()  # kept only once TLS and the login have succeeded
            self._connections[thread] = connection
        self._connections[thread].send_messages([message])
