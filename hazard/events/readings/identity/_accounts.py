"""Telegrams that are known to belong together, and what they say of when, where and how hard."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from hazard.formats.jma import AREA_BULLETIN, STATION_TELEGRAM
from hazard.formats.records import JST, AreaClass, Hypocentre, Message, TelegramHead

from ..telegram_rules import highest_area, highest_class, is_copy

ID_FORMAT = "%Y%m%d%H%M%S"
MINUTE = timedelta(minutes=1)


@dataclass(eq=False)
class Heard:
    """A telegram. Its placed stations are read only if its head does not settle the question."""

    head: TelegramHead
    read: Callable[[], Message]

    @classmethod
    def of(cls, message: Message) -> "Heard":
        if not message.telegram:
            raise ValueError("The message is not a telegram")
        return cls(message.telegram, lambda: message)

    @cached_property
    def message(self) -> Message:
        return self.read()


def time_in_id(event_id: str) -> datetime | None:
    """JMA's ids are the time of detection, to the second."""
    if re.fullmatch(r"20[0-9]{12}|19[0-9]{12}", event_id):
        with suppress(ValueError):
            return datetime.strptime(event_id, ID_FORMAT).replace(tzinfo=JST)
    return None


def minute_of(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0)


class Account:
    """One or more telegrams of one earthquake. What was cancelled still tells which earthquake that was."""

    def __init__(self, telegrams: list[Heard]) -> None:
        self.telegrams = sorted(telegrams, key=_order_of_issue)
        self.heads = [each.head for each in self.telegrams if not each.head.cancelled]
        self.cancellations = [each.head for each in self.telegrams if each.head.cancelled]
        self.located = [head for head in self.heads if _is_located(head)]
        self.bulletins = [head for head in self.heads if head.areas]
        self.is_jmas = not all(is_copy(each.head) for each in self.telegrams)

    @cached_property
    def id(self) -> str:
        """JMA's if it is known, and by choice the one that came with the hypocentre."""
        heads = (each.head for each in self.telegrams)
        return min(heads, key=lambda head: (is_copy(head), not _is_located(head))).event_id

    @property
    def hypocentre(self) -> Hypocentre | None:
        return self.located[-1].hypocentre if self.located else None

    @cached_property
    def minutes(self) -> set[datetime]:
        """Those in which it was detected. The origin's stands in where that is not known."""
        times = (head.detected_at or (head.hypocentre and head.hypocentre.time) for head in self.heads)
        return {minute_of(time) for time in times if time}

    @cached_property
    def second(self) -> datetime | None:
        """When it was detected, if JMA's id says so."""
        time = time_in_id(self.id)
        is_credible = time and all(abs(time - minute) <= 2 * MINUTE for minute in self.minutes)
        return time if is_credible else None

    @cached_property
    def last_with_stations(self) -> Heard | None:
        latest_first = (each for each in reversed(self.telegrams) if each.head.type == STATION_TELEGRAM)
        return next((each for each in latest_first if each.message.readings), None)

    @cached_property
    def areas(self) -> tuple[AreaClass, ...]:
        return self.bulletins[-1].areas if self.bulletins else ()

    @cached_property
    def peak(self) -> int:
        """The highest class at its stations or else in its areas, as a position in `scale.CLASSES`, or -1."""
        stations = self.last_with_stations
        return highest_class(stations.message) if stations else highest_area(self.areas)


def _is_located(head: TelegramHead) -> bool:
    """The first release gave P2PQuake's bulletins an empty hypocentre."""
    return head.hypocentre is not None and head.type != AREA_BULLETIN


def _order_of_issue(telegram: Heard) -> tuple:
    head = telegram.head
    return head.issued_at, not is_copy(head), head.serial, head.type, head.event_id
