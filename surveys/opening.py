"""When an event's questionnaire takes answers."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import BigIntegerField, F, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from hazard.events.models import STANDING, Event
from hazard.runtime.prepared import fetch_prepared
from hazard.runtime.rush import SharedInARush

_OPENING = """
    SELECT event.id, kind, status, withdrawn_because, latest_report_id, coalesce(closes_at, opened_at + %s),
        merged_into_id
    FROM events_event event LEFT JOIN surveys_survey ON event_id = event.id
    WHERE event.id = %s::bigint AND kind <> 'archive'
"""


class Opening(NamedTuple):
    event_id: int
    kind: str
    status: str
    withdrawn_because: str
    report_id: int | None
    closes_at: datetime

    @property
    def is_open(self) -> bool:
        return self.status in STANDING and timezone.now() < self.closes_at


_RECENT: SharedInARush[Opening | None] = SharedInARush()


def open_period() -> timedelta:
    return timedelta(days=settings.JRISQ_SURVEY_OPEN_DAYS)


def opening_of(event_id: int) -> Opening | None:
    """That of the event, or of the one that it was merged into. An archived earthquake has none."""
    rows = (
        fetch_prepared(_OPENING, [open_period(), event_id]) if event_id <= BigIntegerField.MAX_BIGINT else []
    )
    for *columns, merged_into in rows:
        return opening_of(merged_into) if merged_into else Opening(*columns)
    return None


def recent_opening_of(event_id: int) -> Opening | None:
    """As `opening_of`, but in a flood of requests it may be up to a second old."""
    return _RECENT.get(event_id, lambda: opening_of(event_id))


def open_events() -> QuerySet:
    closes_at = Coalesce("survey__closes_at", F("opened_at") + open_period())
    return Event.objects.standing_with_a_report().alias(closes=closes_at).filter(closes__gt=timezone.now())
