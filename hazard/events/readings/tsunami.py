"""Stores JMA's tsunami statements, and finds the warning of an event or of the whole site."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import cast

from django.db.models import Exists, OuterRef
from django.utils import timezone

from hazard.formats.jma import STATION_TELEGRAM
from hazard.formats.records import Message, TsunamiLevel

from ..models import Event, Telegram, TsunamiStatement
from ..report_types import Tsunami
from .streams import LIVE
from .tsunami_rules import UNCONFIRMED_AFTER, Episode, episodes_of

LONGEST_EPISODE = timedelta(days=7)  # the warnings of 2011 lasted just over two

_CONTENT = ("stream", "issued_at", "kind", "level", "coasts", "jma_event_ids")


def statement_of(message: Message, stream: str = "", *, is_stale: bool = False) -> TsunamiStatement | None:
    """What a message says of tsunami warnings, as a row that is not yet saved."""
    if not (message.tsunami and message.telegram):
        return None
    return TsunamiStatement(
        stream=stream,
        issued_at=message.telegram.issued_at,
        is_stale=is_stale,
        kind=message.tsunami.kind,
        level=message.tsunami.level,
        coasts=list(map(list, message.tsunami.coasts)),
        headline=message.tsunami.headline,
        jma_event_ids=list(message.tsunami.event_ids),
        origin_times=list(message.tsunami.origin_times),
    )


def is_stored(statement: TsunamiStatement) -> bool:
    return TsunamiStatement.objects.filter(**{name: getattr(statement, name) for name in _CONTENT}).exists()


def episodes_around(stream: str, time: datetime) -> list[Episode]:
    """Those within a week of a time. A comment falls with the station telegram that JMA cancels."""
    cancelled = Telegram.objects.filter(
        batch__stream=stream,
        type=STATION_TELEGRAM,
        cancelled=True,
        jma_event_id=OuterRef("jma_event_ids__0"),
        issued_at__gte=OuterRef("issued_at"),
    )
    statements = TsunamiStatement.objects.filter(
        stream=stream, issued_at__range=(time - LONGEST_EPISODE, time + LONGEST_EPISODE)
    )
    return episodes_of(statements.exclude(Exists(cancelled), kind="comment"))


def episode_among(episodes: Sequence[Episode], origin_time: datetime, ids: Iterable[str]) -> Episode | None:
    """The last that concerns the earthquake with that time and those ids of JMA's."""
    jma_event_ids = set(ids) if episodes else set()  # which may spare a query
    return next((each for each in reversed(episodes) if each.concerns(origin_time, jma_event_ids)), None)


def tsunami_of(event: Event) -> Episode | None:
    """An event's warning as it stands now, which may be lifted."""
    episodes = episodes_around(event.stream, event.origin_time)
    return episode_among(episodes, event.origin_time, event.telegrams.values_list("jma_event_id", flat=True))


def current_tsunami() -> Episode | None:
    """The real warning that is in force, whether or not it has an event."""
    recent = TsunamiStatement.objects.filter(
        stream=LIVE.name, received_at__gt=timezone.now() - UNCONFIRMED_AFTER
    )
    # Week by week, so that a telegram with a wrong date hides no other.
    times = list(recent.order_by("-issued_at").values_list("issued_at", flat=True))
    while times:
        episodes = episodes_around(LIVE.name, times[0])
        if episodes and episodes[-1].is_in_force:
            return episodes[-1]
        times = [time for time in times if time < times[0] - LONGEST_EPISODE]
    return None


def tsunami_in(messages: Iterable[Message]) -> Episode | None:
    """The last warning that some files tell of, with nothing stored."""
    episodes = episodes_of(filter(None, map(statement_of, messages)))
    return episodes[-1] if episodes else None


def described_tsunami(episode: Episode | None) -> Tsunami | None:
    """As a report has it."""
    return {"level": cast(TsunamiLevel, episode.level)} if episode else None
