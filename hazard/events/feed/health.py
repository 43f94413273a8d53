"""Whether each followed source is bringing news, for the site's readers."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import pgettext

from ..models import Feed, FeedEntry
from ._sources import SOURCES, PushSource

_SILENT_AFTER_POLLS = 3
_MISSED_FOR = timedelta(hours=24)


class FeedHealth(NamedTuple):
    is_silent: bool
    silent_since: datetime | None  # None also if it has never answered
    is_catching_up: bool
    lacks_a_telegram: bool


class SourceHealth(NamedTuple):
    """One followed feed. An address can be private, so a second feed of one source gets a number."""

    name: str  # "jma", and then "jma-2"
    label: str  # our own words, which the pages do not escape
    answered_at: datetime | None
    health: FeedHealth

    @property
    def is_alive(self) -> bool:
        return self.answered_at is not None and not self.health.is_silent


class Sources(tuple[SourceHealth, ...]):
    """Some followed feeds, with what the pages say of them together."""

    @property
    def alive(self) -> "Sources":
        return Sources(source for source in self if source.is_alive)

    @property
    def silent(self) -> "Sources":
        return Sources(source for source in self if source.health.is_silent)

    @property
    def labels(self) -> str:
        return pgettext("between the names of sources", " and ").join(str(source.label) for source in self)

    @property
    def answered_at(self) -> datetime | None:
        return max((source.answered_at for source in self if source.answered_at), default=None)

    @property
    def is_catching_up(self) -> bool:
        return any(source.health.is_catching_up for source in self)

    @property
    def version(self) -> list[tuple[str, bool, FeedHealth]]:
        """Changes when the pages' words would, and not with each sign of life."""
        return [(source.name, source.is_alive, source.health) for source in self]


def feed_health() -> FeedHealth | None:
    """Of the feed that answered last. None where none is followed."""
    feed = _feeds().order_by(F("answered_at").desc(nulls_last=True)).first()
    return _health_of(feed) if feed else None


def health_by_source() -> Sources:
    """In the order of the table of sources."""
    counts: Counter[str] = Counter()
    found = []
    for feed in sorted(_feeds(), key=lambda feed: (list(SOURCES).index(feed.source), feed.pk)):
        counts[feed.source] += 1
        name = feed.source
        label = SOURCES[feed.source].label
        if (number := counts[feed.source]) > 1:
            name = f"{name}-{number}"
            label = format_lazy("{} ({})", label, number)
        found.append(SourceHealth(name, label, feed.answered_at, _health_of(feed)))
    return Sources(found)


def _feeds() -> QuerySet:
    recent = FeedEntry.objects.filter(feed=OuterRef("pk"), issued_at__gt=timezone.now() - _MISSED_FOR)
    return Feed.objects.annotate(lacks=Exists(recent.exclude(problem="")))


def _health_of(feed: Feed) -> FeedHealth:
    source = SOURCES[feed.source]
    allowed_s = source.alarm_after_s
    if not issubclass(source, PushSource):
        allowed_s = max(allowed_s, _SILENT_AFTER_POLLS * feed.interval_s)
    if feed.answered_at:
        is_silent = feed.answered_at < timezone.now() - timedelta(seconds=allowed_s)
    else:
        is_silent = bool(feed.failures or feed.socket_problem)
    return FeedHealth(is_silent, feed.answered_at if is_silent else None, bool(feed.gap_until), feed.lacks)
