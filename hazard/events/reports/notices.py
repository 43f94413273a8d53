"""Mail from an app to its own operators, through the shared outbox."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils import translation

from ..models import Kind
from ..signals import notice_written
from . import wording


def send_notice(user: Any, language: str, kind: str, write: Callable[[], tuple[str, Sequence[str]]]) -> None:
    """`write` gives the subject and the lines, and is called in the reader's language."""
    with translation.override(language):
        subject, lines = write()
        tag = "jrisq" if kind == Kind.LIVE else Kind(kind).label.upper()
        body = "\n".join([*wording.kind_notices(kind), *lines, "", wording.disclaimer(), ""])
    notice_written.send(
        None, email=user.email, subject=f"[{tag}] {subject}", body=body, is_live=kind == Kind.LIVE
    )
