"""JMA's observations of one earthquake's long-period ground motion, with the stations placed."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q

from hazard.formats.jma import LONG_PERIOD_TELEGRAM
from hazard.formats.records import LongPeriodStation, Message, Reading

from ..models import LongPeriodObservations, Telegram
from .placement import POSITION_FLAGS, place_readings

_SAME_MINUTE = timedelta(minutes=1)


class PlacedLongPeriod(NamedTuple):
    station: LongPeriodStation
    lat: float
    lon: float
    is_roughly_placed: bool  # from its name, as no station list has it


class LongPeriodReport(NamedTuple):
    issued_at: datetime
    stations: list[PlacedLongPeriod]


def long_period_report(
    stream: str, jma_event_ids: Collection[str], origin_time: datetime
) -> LongPeriodReport | None:
    """The last VXSE62 of an earthquake, unless it is cancelled. One with none of its ids is found by time."""
    telegrams = Telegram.objects.filter(batch__stream=stream, type=LONG_PERIOD_TELEGRAM).defer("readings")
    own = Q(jma_event_id__in=jma_event_ids)
    if not any(map(str.isdigit, jma_event_ids)):  # P2PQuake's messages lack JMA's id
        at_that_time = telegrams.filter(origin_time__range=(origin_time, origin_time + _SAME_MINUTE))
        own = Q(jma_event_id__in=at_that_time.values("jma_event_id"))
    last = telegrams.filter(own).order_by("issued_at", "cancelled", "serial").last()
    if not last or not (observed := LongPeriodObservations.objects.filter(telegram=last).first()):
        return None
    stations = [LongPeriodStation(**row) for row in observed.stations]
    return LongPeriodReport(last.issued_at, _placed(stations, origin_time))


def _placed(stations: list[LongPeriodStation], time: datetime) -> list[PlacedLongPeriod]:
    """They are intensity stations too, so they are placed as a telegram's readings are."""
    readings = tuple(
        Reading(each.code or each.name, 0, "class", time, name=each.name, city_code=each.code[:5], row=row)
        for row, each in enumerate(stations)
    )
    return [
        PlacedLongPeriod(stations[each.row], each.lat, each.lon, each.position_source in POSITION_FLAGS)
        for each in place_readings(Message(readings)).readings
        if each.lat is not None and each.lon is not None
    ]
