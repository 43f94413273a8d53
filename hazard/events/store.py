"""Messages to database rows and back."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

from django.db.models import QuerySet

from hazard.formats.jma import STATION_TELEGRAM
from hazard.formats.records import Hypocentre, Message, Reading, Rejection, TelegramHead
from hazard.inventory.bulk import copy_rows

from .evidence import standing_telegrams
from .models import Batch, Event, Observation, Telegram

READING_COLUMNS = Reading._fields


def save_batch(stream: str, sender: str, content: bytes, message: Message) -> Batch:
    """Stores a message but for its readings, which are stored once their events are known."""
    rejected = [asdict(rejection) for rejection in message.rejected]
    batch = Batch.objects.create(
        stream=stream, sender=sender, content=zlib.compress(content, 1), rejected=rejected
    )
    if head := message.telegram:
        hypocentre = asdict(head.hypocentre) if head.hypocentre else {}
        Telegram.objects.create(
            batch=batch,
            jma_event_id=head.event_id,
            type=head.type,
            serial=head.serial,
            issued_at=head.issued_at,
            cancelled=head.cancelled,
            origin_time=hypocentre.pop("time", None),
            hypocentre=hypocentre or None,
        )
    return batch


def save_telegram_readings(batch: Batch, readings: Iterable[Reading]) -> None:
    copy_rows(Observation, ["batch_id", "stream", *READING_COLUMNS], ((batch.pk, "", *r) for r in readings))


def save_direct_readings(batch: Batch, readings: Iterable[tuple[Reading, int | None]]) -> None:
    """Each reading comes with the id of its event."""
    rows = ((batch.pk, batch.stream, event_id, *reading) for reading, event_id in readings)
    copy_rows(Observation, ["batch_id", "stream", "event_id", *READING_COLUMNS], rows)


def load_readings(observations: QuerySet) -> tuple[Reading, ...]:
    return tuple(map(Reading._make, observations.values_list(*READING_COLUMNS)))


def head_of(telegram: Telegram) -> TelegramHead:
    return TelegramHead(
        event_id=telegram.jma_event_id,
        type=telegram.type,
        serial=telegram.serial,
        issued_at=telegram.issued_at,
        cancelled=telegram.cancelled,
        hypocentre=Hypocentre(telegram.origin_time, **telegram.hypocentre) if telegram.hypocentre else None,
    )


def telegram_messages(
    telegrams: Iterable[Telegram], at_hand: Mapping[int, Message] | None = None
) -> list[Message]:
    """The standing telegrams of one earthquake, with their readings. `at_hand`, by batch, saves a query."""
    batch_ids = defaultdict(list)
    for telegram in telegrams:
        batch_ids[head_of(telegram)].append(telegram.batch_id)
    messages: list[Message] = []
    for head in standing_telegrams(batch_ids):
        if at_hand and batch_ids[head] == list(at_hand):
            messages += at_hand.values()
        elif head.type == STATION_TELEGRAM:
            message = _message(Observation.objects.filter(batch_id__in=batch_ids[head]), batch_ids[head])
            messages.append(replace(message, telegram=head))
        else:
            messages.append(Message(telegram=head))
    return messages


def event_messages(event: Event) -> list[Message]:
    direct = event.observations.all()
    return [_message(direct, direct.values("batch_id")), *telegram_messages(event.telegrams.all())]


def _message(observations: QuerySet, batch_ids: Iterable) -> Message:
    rejected = Batch.objects.filter(pk__in=batch_ids).order_by("pk").values_list("rejected", flat=True)
    return Message(load_readings(observations), tuple(Rejection(**row) for rows in rejected for row in rows))
