"""What a live source gives to the follower."""

import traceback
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Mapping
from datetime import datetime
from threading import Event
from typing import Any, ClassVar, NamedTuple

from django.db.models import F, Func, JSONField, Value
from django.utils import timezone

from hazard.formats.records import FormatError
from hazard.runtime.http import DownloadError
from hazard.runtime.sweeps import describe

from ...models import Feed


class Notice(NamedTuple):
    """A telegram that a source has pushed or listed."""

    key: str  # the same whichever way it comes. It starts with a slash, unless there is a problem.
    issued_at: datetime
    content: bytes | None = None  # None if it has to be fetched
    problem: str = ""  # why it cannot be had at all

    @classmethod
    def of_unreadable_frame(cls, problem: str) -> "Notice":
        """A minute's bad frames share a key, so that a flood of them cannot fill the database."""
        now = timezone.now()
        return cls(f"a frame at {timezone.localtime(now):%Y-%m-%d %H:%M}", now, problem=problem)


class SignOfLife:
    """The other end has spoken, with nothing to store."""


class Remember(NamedTuple):
    """Asks the follower to add to the feed's notes, which outlast the process."""

    notes: dict[str, Any]


Heard = Notice | SignOfLife | Remember


class Source(ABC):
    """A source that is asked for its news. Its constructor reads the settings, and contacts nobody."""

    name: ClassVar[str]  # as in the table
    label: ClassVar[str]
    can_fetch: ClassVar[bool] = False
    stale_fetches_per_round: ClassVar[int | None] = None  # where the publisher limits requests
    alarm_after_s: ClassVar[float] = 180

    address: str
    interval_s: float = 60  # between two listings

    @abstractmethod
    def catch_up(self, feed: Feed, since: datetime) -> Iterator[Notice]:
        """Lists the telegrams since that time, in any order. Those that are known already do no harm."""

    def fetch(self, key: str) -> bytes:
        """Downloads a telegram that was listed without its content. It needs `can_fetch`."""
        raise DownloadError("this source has no way to ask for one telegram", is_the_hosts=False)

    def secrets(self) -> list[str]:
        """What must never be logged or stored."""
        return []

    def without_secrets(self, text: str) -> str:
        for secret in filter(None, self.secrets()):
            text = text.replace(secret, "[secret]")
        return text

    def problem_of(self, error: Exception) -> str:
        """An error as the admin may show it."""
        is_expected = isinstance(error, DownloadError | FormatError)
        text = describe(error).partition(": ")[2] if is_expected else describe(error)
        return self.without_secrets(text)

    def log_text_of(self, error: Exception) -> str:
        """An error as the log may show it: with its traceback, if it is a surprise."""
        if isinstance(error, DownloadError | FormatError):
            return self.problem_of(error)
        return self.without_secrets("".join(traceback.format_exception(error)))


class PushSource(Source):
    """A source that also sends each telegram as it is issued."""

    alarm_after_s = 60

    @abstractmethod
    def listen(self, notes: Mapping[str, Any], stop: Event) -> Generator[Heard, None, None]:
        """Connects once, and reads until `stop` is set. It raises DownloadError when the connection ends.

        It must not use the database, so that pings are answered while that is away.
        """


def remember(feed: Feed, notes: dict[str, Any]) -> None:
    """Adds to a feed's notes in one statement, since its listener and its rounds both write them."""
    merged = Func(F("notes"), Value(notes, JSONField()), template="%(expressions)s", arg_joiner=" || ")
    Feed.objects.filter(pk=feed.pk).update(notes=merged)
    feed.notes |= notes
