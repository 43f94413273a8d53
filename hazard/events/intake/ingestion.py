"""Takes a batch in: places it, stores it and groups it in one transaction, then asks for reports."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from operator import attrgetter

from django.db import transaction
from django.db.models import QuerySet

from hazard.formats import p2pquake
from hazard.formats.records import FormatError, Message, Reading, Rejection, TelegramHead

from ..models import Batch, Event, Kind, Telegram
from ..readings.areas import learn_areas
from ..readings.placement import POSITION_FLAGS, place_readings
from ..readings.stations import learn_stations
from ..readings.store import head_of, message_of, save_batch
from ..readings.streams import LIVE, TRAINING, Stream, lock_stream
from .regrouping import Entry, Window
from .revisions import request_report
from .tsunami import take_tsunami

_content_of = attrgetter("station", "time", "intensity", "precision", "lat", "lon", "pgv_cm_s", "avs30_m_s")


@dataclass(frozen=True)
class Accepted:
    reading: Reading
    event_id: int | None
    is_duplicate: bool


@dataclass(frozen=True)
class Receipt:
    batch_id: int | None  # None when it held nothing new
    kind: str
    accepted: list[Accepted]
    rejected: tuple[Rejection, ...]
    event_ids: list[int]


class NothingUsableError(FormatError):
    def __init__(self, rejected: tuple[Rejection, ...]) -> None:
        first = f"; row {rejected[0].row}: {rejected[0].reason}" if rejected else ""
        super().__init__(f"no row is usable{first}")
        self.rejected = rejected


def ingest(
    message: Message, *, stream: Stream = LIVE, sender: str = "", content: bytes = b"", is_stale: bool = False
) -> Receipt:
    """`content` is the message as it was sent, kept for the record. A stale one is too late to mail."""
    message = place_readings(_with_times_only(message))
    require_usable_rows(message)
    if message.telegram and message.telegram.training and stream.kind != Kind.DRILL:
        stream = TRAINING
    with transaction.atomic():
        lock_stream(stream.name)
        new_batch = partial(save_batch, stream.name, sender, content, is_stale=is_stale)
        if message.telegram:
            batch, accepted, changed = _add_telegram(stream, message, message.telegram, new_batch)
        else:
            batch, accepted, changed = _add_readings(stream, message, new_batch)
        changed += take_tsunami(stream.name, message, changed, is_stale=is_stale)
        learn_areas(message.area_members)
        for event in changed:
            transaction.on_commit(partial(request_report, event.pk))
    event_ids = {event.pk for event in changed if event.status != Event.Status.MERGED}
    event_ids.update(row.event_id for row in accepted if row.event_id)
    return Receipt(batch.pk if batch else None, stream.kind, accepted, message.rejected, sorted(event_ids))


def require_usable_rows(message: Message) -> None:
    if message.rejected and not message.readings and not (message.telegram and message.telegram.areas):
        raise NothingUsableError(message.rejected)


def _with_times_only(message: Message) -> Message:
    untimed = [
        reading.rejected("time is missing", "bad_time") for reading in message.readings if not reading.time
    ]
    timed = tuple(reading for reading in message.readings if reading.time)
    return replace(message, readings=timed, rejected=(*message.rejected, *untimed))


_Outcome = tuple[Batch | None, list[Accepted], list[Event]]


def _add_readings(stream: Stream, message: Message, new_batch: partial[Batch]) -> _Outcome:
    window = Window(stream.name, stream.kind, (r.time for r in message.readings if r.time))
    known = {_content_of(entry.reading): entry for entry in window.entries}
    new_entries, rows = [], []
    for reading in message.readings:
        is_duplicate = _content_of(reading) in known
        if not is_duplicate:
            new_entries.append(known.setdefault(_content_of(reading), Entry(reading)))
        rows.append((reading, known[_content_of(reading)], is_duplicate))
    batch, changed = None, []
    if new_entries:
        batch = new_batch(message)
        changed = window.regroup(batch, new_entries)
        if stream == LIVE:
            learn_stations(entry.reading for entry in new_entries)
    return batch, [Accepted(reading, entry.event_id, seen) for reading, entry, seen in rows], changed


def _add_telegram(
    stream: Stream, message: Message, head: TelegramHead, new_batch: partial[Batch]
) -> _Outcome:
    in_stream = Telegram.objects.filter(batch__stream=stream.name).defer("readings")
    for original in _originals_of(head, in_stream):
        if original.type == head.type and original.serial > head.serial:
            return None, [Accepted(reading, original.event_id, True) for reading in message.readings], []
        head = replace(head, event_id=original.jma_event_id)
    if head.hypocentre and not head.event_id.startswith(p2pquake.ID_PREFIX):
        in_stream.filter(jma_event_id=p2pquake.event_id_for(head.hypocentre)).update(
            jma_event_id=head.event_id
        )
    siblings = in_stream.filter(jma_event_id=head.event_id)
    identity = attrgetter("type", "serial", "issued_at", "cancelled")
    copies = [telegram for telegram in siblings if identity(head_of(telegram)) == identity(head)]
    is_duplicate = bool(copies) and not _places_better(message, copies)
    batch, changed = None, []
    if not is_duplicate:
        batch = new_batch(replace(message, telegram=head))
        changed = Window(stream.name, stream.kind, (), head.event_id).regroup(batch)
    event_id = siblings.values_list("event_id", flat=True).first()
    return batch, [Accepted(reading, event_id, is_duplicate) for reading in message.readings], changed


def _originals_of(head: TelegramHead, stored: QuerySet) -> list[Telegram]:
    """JMA's own telegrams of the earthquake that a P2PQuake message is about."""
    if not (head.hypocentre and head.event_id.startswith(p2pquake.ID_PREFIX)):
        return []
    minute = head.hypocentre.time.replace(second=0, microsecond=0)
    same = stored.filter(
        origin_time__gte=minute,
        origin_time__lt=minute + timedelta(minutes=1),
        hypocentre__name=head.hypocentre.name,
    )
    return list(same.exclude(jma_event_id__startswith=p2pquake.ID_PREFIX))


def _places_better(message: Message, copies: list[Telegram]) -> bool:
    """Whether this copy of a telegram knows where stations are that the stored ones had to guess or drop."""
    stored = tuple(reading for copy in copies for reading in message_of(copy).readings)
    return bool(_exactly_placed(message.readings) - _exactly_placed(stored))


def _exactly_placed(readings: tuple[Reading, ...]) -> set[str]:
    return {reading.station for reading in readings if reading.position_source not in POSITION_FLAGS}
