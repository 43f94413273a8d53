"""Takes in what a telegram says of tsunami warnings, and revises the events whose warning it changes."""

from collections import defaultdict
from collections.abc import Sequence

from hazard.formats.records import Message

from ..models import STANDING, Event, Telegram
from ..readings.tsunami import LONGEST_EPISODE, episode_among, episodes_around, is_stored, statement_of
from ..readings.tsunami_rules import Episode
from .revisions import save_revision


def take_tsunami(stream: str, message: Message, revised: Sequence[Event], *, is_stale: bool) -> list[Event]:
    """Returns the events that it revised besides those already `revised`. Hold the stream's lock."""
    statement = statement_of(message, stream, is_stale=is_stale)
    if not statement or is_stored(statement):
        return []
    time = statement.issued_at
    before = episodes_around(stream, time)
    statement.save()
    after = episodes_around(stream, time)
    events = Event.objects.filter(
        stream=stream,
        status__in=STANDING,
        origin_time__range=(time - LONGEST_EPISODE, time + LONGEST_EPISODE),
    ).exclude(pk__in=[event.pk for event in revised])
    ids = defaultdict(list)
    for event_id, jma_event_id in Telegram.objects.filter(event__in=events).values_list(
        "event", "jma_event_id"
    ):
        ids[event_id].append(jma_event_id)
    changed = [
        pk
        for pk, origin_time in events.values_list("pk", "origin_time")
        if _has_changed(
            episode_among(before, origin_time, ids[pk]), episode_among(after, origin_time, ids[pk])
        )
    ]
    locked = Event.objects.filter(pk__in=changed).select_for_update(no_key=True).order_by("pk")
    return list(map(save_revision, locked))


def _has_changed(before: Episode | None, after: Episode | None) -> bool:
    if not (before and after):
        return before is not after
    return before.level != after.level or after.is_raised_since(before.standing)
