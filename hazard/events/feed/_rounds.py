"""One round of asking a source what it has. All its state is in the database, so any process can run it."""

import logging
from datetime import datetime, timedelta

from django.utils import timezone

from hazard.runtime.locks import try_lock
from hazard.runtime.sweeps import is_database_lost

from ..models import Feed
from ._sources import PushSource, Source
from ._telegrams import fetch_due_telegrams, has_a_backlog, note, take_waiting

_logger = logging.getLogger(__name__)
_LONGEST_BACK_OFF_S = 300
_LONGEST_RETRY_AFTER_S = 3600
_FIRST_LOOK_BACK = timedelta(days=3)
_LONGEST_LOOK_BACK = timedelta(days=7)
_OVERLAP = timedelta(minutes=10)  # a list lags behind its socket, and clocks differ
_LEAST_REST = timedelta(seconds=2)  # so that a flood of bad frames is no flood of requests


def feed_of(source: Source) -> Feed:
    return Feed.objects.get_or_create(url=source.address, defaults={"source": source.name})[0]


def run_round(source: Source) -> Feed:
    """Asks the source nothing before a round is due, or while another process is at it."""
    with try_lock(f"feed {source.address}") as is_alone:
        feed = feed_of(source)
        if is_alone:
            if _is_due(feed, source):
                _run(feed, source)
            take_waiting()
    return feed


def back_off_s(first_s: float, doublings: int, longest_s: float, error: Exception) -> float:
    """How long to leave a failing host alone. It may ask for longer."""
    asked_s = min(getattr(error, "retry_after_s", 0), _LONGEST_RETRY_AFTER_S)
    return max(min(first_s * 2 ** min(doublings, 20), longest_s), first_s, asked_s)


def _is_due(feed: Feed, source: Source) -> bool:
    """A socket's new gap does not wait for the interval, though it does for a back-off."""
    now = timezone.now()
    if feed.due_at <= now:
        return True
    if not isinstance(source, PushSource) or feed.failures or not feed.gap_until or not feed.listed_until:
        return False
    return feed.listed_until < min(feed.gap_until, now - _LEAST_REST)


def _run(feed: Feed, source: Source) -> None:
    try:
        _catch_up(feed, source)
    except Exception as error:
        if is_database_lost(error):
            raise
        feed.failures += 1
        feed.problem = source.problem_of(error)
        # A socket that has just come back must not wait minutes for its gap to be filled.
        first_s = _LEAST_REST.total_seconds() if isinstance(source, PushSource) else source.interval_s
        wait_s = back_off_s(first_s, feed.failures, _LONGEST_BACK_OFF_S, error)
        cause = source.log_text_of(error)
        _logger.warning("The feed of %s failed, and is tried again in %g s: %s", source.name, wait_s, cause)
    else:
        feed.failures = 0
        feed.problem = ""
        wait_s = source.interval_s
    feed.interval_s = source.interval_s
    feed.due_at = timezone.now() + timedelta(seconds=wait_s)
    Feed.objects.filter(pk=feed.pk).update(
        failures=feed.failures, problem=feed.problem, interval_s=feed.interval_s, due_at=feed.due_at
    )


def _catch_up(feed: Feed, source: Source) -> None:
    started_at = timezone.now()
    for notice in source.catch_up(feed, _listed_from(feed, started_at)):
        note(feed, notice)
    feed.listed_until = started_at
    if isinstance(source, PushSource):  # only its socket shows it to be alive
        feed.save(update_fields=["listed_until"])
    else:
        feed.answered_at = timezone.now()
        feed.save(update_fields=["listed_until", "answered_at"])
    take_waiting()
    fetch_due_telegrams(feed, source)
    if isinstance(source, PushSource) and not has_a_backlog(feed):
        Feed.objects.filter(pk=feed.pk, gap_until__lte=started_at).update(gap_until=None)


def _listed_from(feed: Feed, now: datetime) -> datetime:
    if not feed.listed_until:
        return now - _FIRST_LOOK_BACK
    return max(feed.listed_until - _OVERLAP, now - _LONGEST_LOOK_BACK)
