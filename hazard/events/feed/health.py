"""Whether the feed is bringing news, for the site's readers."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef
from django.utils import timezone

from ..models import Feed, FeedEntry

_SILENT_AFTER_POLLS, _LEAST_SILENCE_S = 3, 180
_MISSED_FOR = timedelta(hours=24)


class FeedHealth(NamedTuple):
    is_silent: bool
    silent_since: datetime | None  # None also if it has never answered
    is_catching_up: bool
    lacks_a_telegram: bool


def feed_health() -> FeedHealth | None:
    """Of the feed that answered last. None where none is followed."""
    now = timezone.now()
    missed = FeedEntry.objects.filter(feed=OuterRef("pk"), issued_at__gt=now - _MISSED_FOR).exclude(
        problem=""
    )
    feed = (
        Feed.objects.annotate(lacks=Exists(missed)).order_by(F("answered_at").desc(nulls_last=True)).first()
    )
    if not feed:
        return None
    allowed = timedelta(seconds=max(_SILENT_AFTER_POLLS * feed.interval_s, _LEAST_SILENCE_S))
    is_silent = feed.answered_at < now - allowed if feed.answered_at else bool(feed.failures)
    return FeedHealth(is_silent, feed.answered_at if is_silent else None, bool(feed.gap_until), feed.lacks)
