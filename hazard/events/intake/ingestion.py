"""Takes a batch in: places it, stores it and groups it in one transaction, then asks for reports."""

from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

from django.db import transaction

from hazard.formats.records import FormatError, Message, Reading, Rejection

from ..models import Batch, Event, Kind, Telegram
from ..readings.areas import learn_areas
from ..readings.placement import place_readings
from ..readings.stations import learn_stations
from ..readings.store import save_batch
from ..readings.streams import LIVE, TRAINING, Stream, lock_stream
from ._filing import Filing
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
        text = "no row is usable"
        if rejected:
            first = rejected[0]
            where = f"row {first.row}" if first.row else first.station  # a file of records has no rows
            text += f"; {where}: {first.reason}"
        super().__init__(text)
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
            batch, accepted, changed = _add_telegram(stream, message, new_batch)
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


def _add_telegram(stream: Stream, message: Message, new_batch: partial[Batch]) -> _Outcome:
    filing = Filing(stream.name, message)
    if repeated := filing.repeated():
        return None, [Accepted(reading, repeated.event_id, True) for reading in message.readings], []
    batch = new_batch(message)
    changed = []
    if earthquake_ids := filing.save(batch):
        changed = Window(stream.name, stream.kind, (), earthquake_ids=earthquake_ids).regroup(batch)
    event_id = Telegram.objects.values_list("event_id", flat=True).get(batch=batch)
    is_duplicate = not earthquake_ids
    return batch, [Accepted(reading, event_id, is_duplicate) for reading in message.readings], changed
