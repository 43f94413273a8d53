"""Files a new telegram under its earthquake, and files again those that it shows to belong elsewhere."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from operator import attrgetter

from django.db.models import Q

from hazard.formats.records import JST, Message, TelegramHead

from ..models import Batch, Telegram
from ..readings.identity import ID_FORMAT, REACH, Heard, earthquake_ids, time_of
from ..readings.placement import POSITION_FLAGS
from ..readings.store import head_of, message_of
from ..readings.telegram_rules import is_copy, standing_messages, standing_telegrams
from ..readings.whereabouts import whereabouts_for

_READ = 3 * REACH
_issue_of = attrgetter("type", "serial", "issued_at", "cancelled")


class Filing:
    """Where a placed telegram belongs among those that are stored. Hold the stream's lock."""

    def __init__(self, stream: str, message: Message) -> None:
        self._new = Heard.of(message)
        self._heard = {
            row: Heard(head_of(row), partial(message_of, row)) for row in _near(stream, self._new.head)
        }
        heard = [self._new, *self._heard.values()]
        self.earthquake_id, *ids = earthquake_ids(heard, whereabouts_for(each.head for each in heard))
        self._ids = dict(zip(self._heard, ids, strict=True))
        self._siblings = [row for row in self._heard if self._ids[row] == self.earthquake_id]

    def repeated(self) -> Telegram | None:
        """The stored telegram that this one repeats, unless this one places more of its stations."""
        same = [row for row in self._heard if self._is_same(row)]
        stored = [self._heard[row].message for row in same]
        return same[0] if same and _exactly_placed([self._new.message]) <= _exactly_placed(stored) else None

    def save(self, batch: Batch) -> set[str]:
        """For the batch that now holds it. Returns the ids of the earthquakes whose events may change."""
        new = Telegram.objects.filter(batch=batch)
        new.update(jma_event_id=self.earthquake_id)
        moved = [row for row in self._heard if self._is_moved(row)]
        event_ids = {row.event_id for row in self._siblings}
        may_open_one = None in event_ids and self._new.head.areas
        if not moved and len(event_ids) == 1 and not may_open_one and self._is_idle_copy():
            new.update(event=event_ids.pop())
            return set()
        changed = {self.earthquake_id}
        for row in moved:
            changed |= {row.jma_event_id, self._ids[row]}
            Telegram.objects.filter(pk=row.pk).update(
                jma_event_id=self._ids[row], sent_event_id=self._heard[row].head.event_id
            )
        return changed

    def _is_moved(self, row: Telegram) -> bool:
        """What the first release filed stays so, unless the new telegram is of that earthquake."""
        if self._ids[row] in (row.jma_event_id, self.earthquake_id):
            return self._ids[row] != row.jma_event_id
        # One at the edge of what was read has been judged without its own neighbours.
        own_time, time = time_of(self._heard[row].head), time_of(self._new.head)
        is_at_the_edge = own_time and time and abs(own_time - time) > _READ - REACH
        return bool(row.sent_event_id) and not is_at_the_edge

    def _is_same(self, row: Telegram) -> bool:
        head, stored = self._new.head, self._heard[row].head
        if _issue_of(head) != _issue_of(stored):
            return False
        if row.sent_event_id or not is_copy(head):
            return stored.event_id == head.event_id
        # The first release gave copies other ids, and JMA's own in the end.
        return stored.hypocentre == head.hypocentre

    def _is_idle_copy(self) -> bool:
        """A copy that adds nothing is kept, but is worth no report."""
        if not is_copy(self._new.head):
            return False
        telegrams = [*(self._heard[row] for row in self._siblings), self._new]
        standing = standing_telegrams(each.head for each in telegrams)
        if self._new.head not in standing:
            return standing == standing_telegrams(each.head for each in telegrams[:-1])
        messages = [each.message for each in telegrams if each.head in standing]
        is_counted = any(message is self._new.message for message in standing_messages(messages))
        return not is_counted and not self._new.head.is_correction


def _near(stream: str, head: TelegramHead) -> list[Telegram]:
    """The stored telegrams that could be of its earthquake, and those that could be of theirs."""
    in_stream = Telegram.objects.filter(batch__stream=stream).defer("readings").order_by("pk")
    is_near = Q(jma_event_id=head.event_id) | Q(sent_event_id=head.event_id)
    own_times = in_stream.filter(is_near, cancelled=False).values_list("origin_time", flat=True)
    for time in {time_of(head), *own_times}:
        if time:
            is_near |= _around(time)
    return list(in_stream.filter(jma_event_id__in=in_stream.filter(is_near).values("jma_event_id")))


def _around(time: datetime) -> Q:
    """A cancellation may have no time but the one in its id."""
    span = time - _READ, time + _READ
    ids = [each.astimezone(JST).strftime(ID_FORMAT) for each in span]
    return Q(origin_time__range=span) | Q(jma_event_id__range=ids)


def _exactly_placed(messages: Sequence[Message]) -> set[str]:
    readings = (reading for message in messages for reading in message.readings)
    return {reading.station for reading in readings if reading.position_source not in POSITION_FLAGS}
