"""Which tsunami warning stands, of all that JMA has said. Arrival order plays no part.

JMA's warnings are one state for the whole country: each VTSE41 replaces the last, whichever earthquakes it
names. So statements are gathered into episodes, from a first warning to its lifting, and not by earthquake.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from hazard.formats.records import TSUNAMI_RANKS

from ..models import TsunamiStatement

# All are the project's choices. After this long with no word, the lifting was probably missed.
UNCONFIRMED_AFTER = timedelta(hours=24)
# An event's time is JMA's minute, or the time of its first reading.
_EVENT_EARLY, _EVENT_LATE = timedelta(seconds=60), timedelta(seconds=120)
_WARNED_WITHIN = timedelta(minutes=20)  # of its earthquake, for a warning that names none
_ENDINGS = ("lifting", "forecast", "cancellation")


@dataclass
class Episode:
    """The statements from a first warning to its lifting."""

    statements: list[TsunamiStatement]  # in order of issue
    standing: TsunamiStatement  # the one to show

    @property
    def level(self) -> str:
        return self.standing.level

    @property
    def is_over(self) -> bool:
        return self.standing.kind in _ENDINGS

    @property
    def is_unconfirmed(self) -> bool:
        """It has not been lifted, and nothing has been heard of it for a day."""
        heard_at = max(each.issued_at if each.is_stale else each.received_at for each in self.statements)
        return not self.is_over and heard_at < timezone.now() - UNCONFIRMED_AFTER

    @property
    def is_in_force(self) -> bool:
        return not self.is_over and not self.is_unconfirmed

    def concerns(self, origin_time: datetime, jma_event_ids: Collection[str]) -> bool:
        """Whether JMA named this earthquake in a warning, or mentioned the warning in its report."""
        for statement in self.statements:
            if any(each in jma_event_ids for each in statement.jma_event_ids):
                return True
            if any(-_EVENT_EARLY < origin_time - time < _EVENT_LATE for time in statement.origin_times):
                return True
        first = self.statements[0]
        is_nameless = first.kind == "warning" and not _causes(self)
        return is_nameless and timedelta() <= first.issued_at - origin_time <= _WARNED_WITHIN

    def is_raised_since(self, known: TsunamiStatement | None) -> bool:
        """Whether someone who knows only that statement has a new or a higher warning to hear of."""
        if self.is_over:
            return False
        if known not in self.statements or known is None:
            return True
        before = {name: TSUNAMI_RANKS[level] for name, level in known.coasts}
        return TSUNAMI_RANKS[self.level] > TSUNAMI_RANKS[known.level] or any(
            TSUNAMI_RANKS[level] > before.get(name, 0)
            for name, level in self.standing.coasts
            if level in ("warning", "major_warning")
        )


def episodes_of(statements: Iterable[TsunamiStatement]) -> list[Episode]:
    """For the statements of one stream. The earliest comes first."""
    episodes: list[Episode] = []
    for statement in sorted(statements, key=_order_of_issue):
        if episodes and _belongs(statement, episodes[-1]):
            _take(episodes[-1], statement)
        elif statement.kind not in ("forecast", "cancellation"):
            episodes.append(Episode([statement], statement))
    return episodes


def _order_of_issue(statement: TsunamiStatement) -> tuple:
    """At one time, the later is the higher, and then JMA's own over a copy. An ending is the latest."""
    return (
        statement.issued_at,
        statement.kind in _ENDINGS,
        TSUNAMI_RANKS[statement.level],
        bool(statement.headline or statement.jma_event_ids),
        statement.kind,
        statement.level,
        statement.coasts,
    )


def _belongs(statement: TsunamiStatement, episode: Episode) -> bool:
    causes = _causes(episode)
    names_a_cause = not causes.isdisjoint(statement.jma_event_ids)
    is_soon = statement.issued_at - episode.statements[-1].issued_at < UNCONFIRMED_AFTER
    if episode.is_over:
        if statement.kind == "comment":  # on an earthquake from before the lifting, it only repeats old news
            return is_soon and any(time < episode.standing.issued_at for time in statement.origin_times)
        return is_soon and statement.kind == "lifting"
    if statement.kind in ("forecast", "cancellation") and causes:
        return names_a_cause  # another earthquake's ends nothing
    named = {event_id for each in episode.statements for event_id in each.jma_event_ids}
    return is_soon or not named.isdisjoint(statement.jma_event_ids)


def _take(episode: Episode, statement: TsunamiStatement) -> None:
    if statement.kind == "cancellation":
        episode.standing = _last_warning_of_others(episode, statement.jma_event_ids) or statement
    elif not episode.is_over and (statement.kind != "comment" or episode.standing.kind == "comment"):
        episode.standing = statement
    episode.statements.append(statement)


def _last_warning_of_others(episode: Episode, cancelled_ids: list[str]) -> TsunamiStatement | None:
    """Cancelling one earthquake's warning leaves that of an earlier one."""
    cancelled = set(cancelled_ids).union(
        *(each.jma_event_ids for each in episode.statements if each.kind == "cancellation")
    )
    others = [
        each
        for each in episode.statements
        if each.kind == "warning" and each.jma_event_ids and cancelled.isdisjoint(each.jma_event_ids)
    ]
    return others[-1] if others else None


def _causes(episode: Episode) -> set[str]:
    warnings = (each for each in episode.statements if each.kind == "warning")
    return {event_id for each in warnings for event_id in each.jma_event_ids}
