"""Which event the page shows, and which it lists. An open page asks this every second."""

import hashlib
import time
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone

from hazard.events.feed.health import Sources, health_by_source
from hazard.events.models import Event, Kind
from hazard.events.readings.tsunami import current_tsunami, tsunami_of
from hazard.events.readings.tsunami_rules import Episode
from hazard.events.reports.health import Staleness, staleness
from hazard.events.reports.search import search_events
from hazard.runtime.rush import SharedForAPeriod
from hazard.science import scale
from surveys.felt import felt_revision

_EVENTS_PER_PAGE, _NEWS_FOR = 30, timedelta(hours=1)
_DAY = timedelta(hours=24)
_STRONG_FROM, _DISASTER_FROM = scale.LOWER_LIMITS["5-"], scale.LOWER_LIMITS["6-"]
_STRONG_LISTED = 3
_SHARED: SharedForAPeriod["Selection"] = SharedForAPeriod(period_s=5)


@dataclass(frozen=True)
class Selection:
    asked_for: int | None  # None follows the newest
    event: Event | None
    newest: Event | None
    also_strong: list[Event]  # within a day of the one on show
    listed: list[Event]
    page: int
    has_more: bool
    felt_revision: int
    sources: Sources
    staleness: Staleness | None
    time_ms: int  # from just before it was read

    @cached_property
    def newer(self) -> Event | None:
        """A real earthquake of the last hour that came after the one on show."""
        newest = self.newest
        is_news = newest and newest.kind == Kind.LIVE and newest.opened_at > timezone.now() - _NEWS_FOR
        if not (is_news and newest and self.event):
            return None
        # An archived earthquake may have been stored later, but it came long before.
        return newest if newest.pk > self.event.pk or self.event.kind == Kind.ARCHIVE else None

    @property
    def is_quiet(self) -> bool:
        """Whether this is the front page, on a day with no real earthquake."""
        newest = self.newest
        is_recent = newest and newest.kind == Kind.LIVE and newest.opened_at > timezone.now() - _DAY
        is_playing = newest and newest.status == Event.Status.ACTIVE
        return self.asked_for is None and not is_recent and not is_playing

    @property
    def latest_news(self) -> int:
        """The event that a wall display should sound for, or 0. A drill counts, so that it can be tried."""
        newest = self.newest
        return newest.pk if newest and newest.opened_at > timezone.now() - _NEWS_FOR else 0

    @cached_property
    def tsunami(self) -> Episode | None:
        """That of the event on show."""
        return tsunami_of(self.event) if self.event else None

    @cached_property
    def version(self) -> str:
        """Changes whenever the panels would. The part before the dot is for news that must not wait."""
        shown = [(e.pk, e.status, e.latest_basis) for e in (self.event, self.newer, *self.also_strong) if e]
        events = filter(None, (self.event, self.newer, *self.also_strong, *self.listed))
        warnings = [
            (each.standing.pk, each.is_in_force) for each in (current_tsunami(), self.tsunami) if each
        ]
        urgent = [self.sources.version, self.staleness, shown, warnings, self.is_quiet, self.latest_news]
        routine = [self.felt_revision, *((e.pk, e.status, e.latest_report_id) for e in events)]
        if self.is_quiet and (heard_at := self.sources.answered_at):  # the page gives it to the minute
            routine.append(int(heard_at.timestamp()) // 60)
        return ".".join(hashlib.sha256(repr(part).encode()).hexdigest()[:12] for part in (urgent, routine))


def newest_event() -> Event | None:
    """A drill or replay never displaces a real earthquake in progress."""
    standing = Event.objects.with_headlines().standing_with_a_report()
    return standing.filter(kind=Kind.LIVE, status=Event.Status.ACTIVE).first() or standing.first()


def leading_event(newest: Event | None) -> Event | None:
    """What the front page shows: the newest, unless that is a weak shock in the day after a disaster."""
    if not newest or newest.kind != Kind.LIVE or _intensity_of(newest) >= _STRONG_FROM:
        return newest
    earlier = (each for each in strong_within_a_day(newest) if each.origin_time < newest.origin_time)
    return next((each for each in earlier if _intensity_of(each) >= _DISASTER_FROM), newest)


def strong_within_a_day(event: Event) -> list[Event]:
    """The other real earthquakes of 5- or more, the strongest first."""
    if event.kind != Kind.LIVE:
        return []
    others = (
        Event.objects.with_headlines().standing_with_a_report().filter(kind=Kind.LIVE).exclude(pk=event.pk)
    )
    strong = others.filter(
        origin_time__gt=event.origin_time - _DAY,
        origin_time__lt=event.origin_time + _DAY,
        latest_report__summary__max_intensity__gte=_STRONG_FROM,
    )
    return list(strong.order_by("-latest_report__summary__max_intensity", "-pk")[:_STRONG_LISTED])


def _intensity_of(event: Event) -> float:
    return event.latest_report.summary["max_intensity"] or 0


def surviving_event(event_id: int) -> Event:
    """The event, or the one that it was merged into."""
    event = get_object_or_404(Event.objects.with_headlines(), pk=event_id)
    return surviving_event(event.merged_into_id) if event.merged_into_id else event


def select(event_id: int | None, criteria: dict[str, Any]) -> Selection:
    time_ms = time.time_ns() // 10**6
    criteria, newest = dict(criteria), newest_event()
    page = criteria.pop("page") or 1
    found = search_events(Event.objects.with_headlines().exclude(latest_report=None), criteria)
    listed = list(found[(page - 1) * _EVENTS_PER_PAGE : page * _EVENTS_PER_PAGE + 1])
    event = leading_event(newest) if event_id is None else surviving_event(event_id)
    has_more, revision = len(listed) > _EVENTS_PER_PAGE, felt_revision(event.pk) if event else 0
    health = health_by_source(), staleness()
    others = strong_within_a_day(event) if event else []
    return Selection(
        event_id, event, newest, others, listed[:_EVENTS_PER_PAGE], page, has_more, revision, *health, time_ms
    )


def select_as_heard(event_id: int | None, criteria: dict[str, Any], version: str | None) -> Selection:
    """Those who have heard of the same version share one selection for a few seconds.

    It was read after the first of them heard, so it is no older than they expect. They also get the same
    report, and so the same tiles.
    """
    if not version:
        return select(event_id, criteria)
    return _SHARED.get((event_id, tuple(criteria.items()), version), lambda: select(event_id, criteria))
