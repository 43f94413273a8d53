"""What stands, of everything that was received about one earthquake. Arrival order plays no part."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import AreaClass, Hypocentre, Message, Reading, Rejection, TelegramHead
from hazard.science import scale

from .telegram_rules import is_cancelled

_ENOUGH_STATIONS = 10
_PRECISION_RANKS = {"lower_bound": 0, "class": 1, "measured": 2}
_POSITION_RANKS = {"municipality": 0, "town": 1, "name": 2, "code": 3, "given": 4}


@dataclass(frozen=True)
class Evidence:
    readings: tuple[Reading, ...]  # one per station, by code
    rejected: tuple[Rejection, ...]
    hypocentre: Hypocentre | None
    origin_time: datetime | None
    cancelled: bool  # JMA has withdrawn its station telegram
    areas: tuple[AreaClass, ...] = ()  # those of JMA's last bulletin, until its station telegram comes

    @property
    def is_preliminary(self) -> bool:
        """Whether JMA's areas say more than the stations. A few of one's own may have missed the worst."""
        if not self.areas:
            return False
        observed = [reading.intensity for reading in self.readings if reading.precision != "lower_bound"]
        highest_area = max(scale.CLASSES.index(area.intensity_class) for area in self.areas)
        return len(observed) < _ENOUGH_STATIONS or int(scale.class_index(max(observed))) < highest_area - 1


def gather_evidence(messages: Iterable[Message]) -> Evidence:
    messages = list(messages)
    standing = standing_telegrams(m.telegram for m in messages if m.telegram)
    counted = [m for m in messages if m.telegram is None or m.telegram in standing]
    readings = [reading for message in counted for reading in message.readings]
    best: dict[str, Reading] = {}
    for reading in readings:
        rival = best.get(reading.station)
        if rival is None or _rank(reading) > _rank(rival):
            best[reading.station] = reading
    rejected = {
        (r.station, r.reason, 0 if r.station else r.row): r for m in counted for r in _still_rejected(m, best)
    }
    hypocentre = latest_hypocentre(standing)
    first_time = min((reading.time for reading in readings if reading.time), default=None)
    detected_at = min((head.detected_at for head in standing if head.detected_at), default=None)
    has_jmas_stations = any(message.telegram and message.readings for message in counted)
    return Evidence(
        readings=tuple(best[station] for station in sorted(best)),
        rejected=tuple(rejected[key] for key in sorted(rejected)),
        hypocentre=hypocentre,
        origin_time=hypocentre.time if hypocentre else first_time or detected_at,
        cancelled=is_cancelled(standing),
        areas=() if has_jmas_stations else _latest_areas(standing),
    )


def standing_telegrams(heads: Iterable[TelegramHead]) -> list[TelegramHead]:
    """The last word of each type. A cancellation carries the serial number that it cancels."""
    in_order = sorted(heads, key=lambda head: (head.serial, head.issued_at, head.cancelled, _detail(head)))
    return list({head.type: head for head in in_order}.values())


def latest_hypocentre(standing: Iterable[TelegramHead]) -> Hypocentre | None:
    located = [head for head in standing if head.hypocentre and not head.cancelled]
    return max(located, key=lambda head: (head.issued_at, head.type)).hypocentre if located else None


def as_arrays(readings: Sequence[Reading]) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Latitudes, longitudes, times in seconds and intensities."""
    rows = [(r.lat, r.lon, r.time.timestamp() if r.time else 0, r.intensity) for r in readings]
    lat, lon, time_s, intensity = np.array(rows, float).reshape(-1, 4).T
    return lat, lon, time_s, intensity


def _latest_areas(standing: Iterable[TelegramHead]) -> tuple[AreaClass, ...]:
    """Each bulletin repeats what still holds of the earlier ones."""
    bulletins = [head for head in standing if head.areas]
    return max(bulletins, key=lambda head: (head.issued_at, head.type)).areas if bulletins else ()


def _still_rejected(message: Message, used: Container[str]) -> list[Rejection]:
    """Another feed's copy of a telegram may have placed a station that this one could not."""
    return [r for r in message.rejected if not (message.telegram and r.station in used)]


def _detail(head: TelegramHead) -> tuple[bool, str]:
    """Settles between two feeds' copies of a telegram: JMA's JSON adds English names to the XML."""
    return bool(head.hypocentre and head.hypocentre.name_en), repr(head.hypocentre)


def _rank(reading: Reading) -> tuple:
    """A station's peak stands. A class counts from its lower limit, so a measurement inside it wins."""
    at_least = reading.intensity
    if reading.precision == "class":
        at_least = scale.LOWER_LIMITS.get(scale.class_of(reading.intensity), 0.0)
    return (
        reading.precision != "lower_bound",
        at_least,
        _PRECISION_RANKS[reading.precision],
        _POSITION_RANKS[reading.position_source],
        reading.pgv_cm_s or 0,
        reading.avs30_m_s or 0,
        reading.lat,
        reading.lon,
        reading.name,
    )
