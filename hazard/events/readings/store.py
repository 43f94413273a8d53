"""Messages to database rows and back."""

import zlib
from collections.abc import Iterable
from dataclasses import asdict
from itertools import repeat

from hazard.formats.records import AreaClass, Hypocentre, Message, Reading, TelegramHead
from hazard.runtime.bulk import copy_rows
from hazard.runtime.packing import pack_columns, unpack_columns

from ..models import Batch, Event, LongPeriodObservations, Observation, Telegram
from .rejections import stored_rejection
from .telegram_rules import standing_telegrams

READING_COLUMNS = Reading._fields


def save_batch(
    stream: str, sender: str, content: bytes, message: Message, *, is_stale: bool = False
) -> Batch:
    """Stores a message, but for direct readings: those are stored once their events are known."""
    rejected = [asdict(rejection) for rejection in message.rejected]
    batch = Batch.objects.create(
        stream=stream, sender=sender, content=zlib.compress(content, 1), rejected=rejected, is_stale=is_stale
    )
    if head := message.telegram:
        hypocentre = asdict(head.hypocentre) if head.hypocentre else {}
        columns = dict(zip(READING_COLUMNS, zip(*message.readings, strict=True), strict=False))
        telegram = Telegram.objects.create(
            batch=batch,
            jma_event_id=head.event_id,
            sent_event_id=head.event_id,
            type=head.type,
            serial=head.serial,
            issued_at=head.issued_at,
            cancelled=head.cancelled,
            origin_time=hypocentre.pop("time", head.detected_at),
            hypocentre=hypocentre or None,
            detected_at=head.detected_at,
            is_correction=head.is_correction,
            areas=[area._asdict() for area in head.areas] or None,
            readings=pack_columns({name: column for name, column in columns.items() if name != "time"}),
        )
        if message.long_period:
            stations = [station._asdict() for station in message.long_period]
            LongPeriodObservations.objects.create(telegram=telegram, stations=stations)
    return batch


def save_direct_readings(batch: Batch, readings: Iterable[tuple[Reading, int | None]]) -> None:
    """Each reading comes with the id of its event."""
    rows = ((batch.pk, batch.stream, event_id, *reading) for reading, event_id in readings)
    copy_rows(Observation, ["batch_id", "stream", "event_id", *READING_COLUMNS], rows)


def head_of(telegram: Telegram) -> TelegramHead:
    return TelegramHead(
        event_id=telegram.sent_event_id or telegram.jma_event_id,
        type=telegram.type,
        serial=telegram.serial,
        issued_at=telegram.issued_at,
        cancelled=telegram.cancelled,
        hypocentre=Hypocentre(telegram.origin_time, **telegram.hypocentre) if telegram.hypocentre else None,
        detected_at=telegram.detected_at,
        is_correction=telegram.is_correction,
        areas=tuple(AreaClass(**row) for row in telegram.areas or ()),
    )


def message_of(telegram: Telegram) -> Message:
    packed, rejected = Telegram.objects.values_list("readings", "batch__rejected").get(pk=telegram.pk)
    readings = unpack_columns(packed)
    columns = (
        repeat(telegram.origin_time) if name == "time" else readings.get(name, ()) for name in READING_COLUMNS
    )
    rows = zip(*columns, strict=False)
    return Message(tuple(map(Reading._make, rows)), tuple(map(stored_rejection, rejected)), head_of(telegram))


def telegram_messages(telegrams: Iterable[Telegram]) -> list[Message]:
    """The standing telegrams of one earthquake, with their readings."""
    telegrams = list(telegrams)
    standing = standing_telegrams(map(head_of, telegrams))
    return [message_of(telegram) for telegram in telegrams if head_of(telegram) in standing]


def event_messages(event: Event) -> list[Message]:
    direct = event.observations.all()
    readings = tuple(map(Reading._make, direct.values_list(*READING_COLUMNS)))
    batches = Batch.objects.filter(pk__in=direct.values("batch_id")).order_by("pk")
    rejected = tuple(
        stored_rejection(row) for rows in batches.values_list("rejected", flat=True) for row in rows
    )
    return [Message(readings, rejected), *telegram_messages(event.telegrams.defer("readings"))]
