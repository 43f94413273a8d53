"""What stands, of everything that was received about one earthquake. Arrival order plays no part."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import AreaClass, Hypocentre, Message, Reading, Rejection, TelegramHead
from hazard.science import scale, si_midorikawa
from hazard.science.fujimoto_midorikawa import intensity_from_pgv
from hazard.science.point_source import fault_distance_km

from .telegram_rules import highest_area, is_cancelled, standing_areas, standing_messages
from .telegram_rules import standing_telegrams as standing_telegrams  # it was released here

_ENOUGH_STATIONS = 10
_SLACK_OVER_BEDROCK = 2.0
_PRECISION_RANKS = {"lower_bound": 0, "class": 1, "measured": 2}
_POSITION_RANKS = {"municipality": 0, "disputed_code": 1, "town": 2, "name": 3, "code": 4, "given": 5}


@dataclass(frozen=True)
class Evidence:
    readings: tuple[Reading, ...]  # one per station, by code
    rejected: tuple[Rejection, ...]
    hypocentre: Hypocentre | None
    origin_time: datetime | None
    cancelled: bool  # JMA has withdrawn its station telegram
    areas: tuple[AreaClass, ...] = ()  # those of JMA's bulletins, until its station telegram comes
    has_further_shock: bool = False  # the areas came after that telegram, and are stronger

    @property
    def is_preliminary(self) -> bool:
        """Whether JMA's areas say more than the stations. A few of one's own may have missed the worst."""
        if not self.areas:
            return False
        observed = [reading.intensity for reading in self.readings if reading.precision != "lower_bound"]
        if self.has_further_shock or len(observed) < _ENOUGH_STATIONS:
            return True
        return int(scale.class_index(max(observed))) < highest_area(self.areas) - 1


def gather_evidence(messages: Iterable[Message]) -> Evidence:
    messages = list(messages)
    telegrams = standing_messages(messages)
    standing = [m.telegram for m in telegrams if m.telegram]
    counted = [*(m for m in messages if not m.telegram), *telegrams]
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
    detected_at = max((h.detected_at for h in standing if h.detected_at and not h.cancelled), default=None)
    areas = standing_areas(telegrams)
    return Evidence(
        readings=tuple(best[station] for station in sorted(best)),
        rejected=tuple(rejected[key] for key in sorted(rejected)),
        hypocentre=hypocentre,
        origin_time=hypocentre.time if hypocentre else first_time or detected_at,
        cancelled=is_cancelled(standing),
        areas=areas,
        has_further_shock=bool(areas) and any(message.readings for message in telegrams),
    )


def latest_hypocentre(standing: Iterable[TelegramHead]) -> Hypocentre | None:
    located = [head for head in standing if head.hypocentre and not head.cancelled]
    return max(located, key=lambda head: (head.issued_at, head.type)).hypocentre if located else None


def as_arrays(readings: Sequence[Reading]) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Latitudes, longitudes, times in seconds and intensities."""
    rows = [(r.lat, r.lon, r.time.timestamp() if r.time else 0, r.intensity) for r in readings]
    lat, lon, time_s, intensity = np.array(rows, float).reshape(-1, 4).T
    return lat, lon, time_s, intensity


def column_of(readings: Sequence[Reading], field: str) -> NDArray:
    """One number of each reading, with NaN for None."""
    values = list(map(attrgetter(field), readings))
    is_blank = not any(values) and values.count(None) == len(values)  # NumPy is slow to convert None
    return np.full(len(values), np.nan) if is_blank else np.array(values, float)


def most_intensity_of(source: Hypocentre | None, epicentral_km: float) -> float:
    """What a hypocentre could be behind, so that a foreshock's is not pinned on the main shock."""
    if not source or source.magnitude is None:
        return np.inf
    depth_km = source.depth_km or 0
    from_fault_km = fault_distance_km(epicentral_km, depth_km, source.magnitude)
    median_cm_s = si_midorikawa.bedrock_pgv_cm_s(source.magnitude, depth_km, from_fault_km, "intraslab")
    return float(intensity_from_pgv(median_cm_s)) + _SLACK_OVER_BEDROCK


def _still_rejected(message: Message, used: Container[str]) -> list[Rejection]:
    """Another feed's copy of a telegram may have placed a station that this one could not."""
    return [r for r in message.rejected if not (message.telegram and r.station in used)]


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
