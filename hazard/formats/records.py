"""What the readers return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import Literal, NamedTuple

JST = timezone(timedelta(hours=9), "JST")

Precision = Literal["measured", "class", "lower_bound"]
TsunamiLevel = Literal["advisory", "warning", "major_warning", "in_force", "lifted"]
# A comment only mentions that a warning stands. A forecast is of a slight swell, and lifts nothing.
TsunamiKind = Literal["warning", "comment", "lifting", "forecast", "cancellation"]
# Why a row was not used, for programs and translations. docs/using/api.md has their meanings.
RejectionCode = Literal[
    "unreadable",
    "bad_intensity",
    "bad_time",
    "bad_position",
    "swapped_position",
    "bad_pgv_or_avs30",
    "bad_value",
    "unknown_station",
    "disabled_station",
    "unknown_regulator",
    "unknown_tank",
]


class FormatError(ValueError):
    """The input cannot be used. The message says why, for the person who sent it."""

    def __init__(self, *args: object, code: RejectionCode = "unreadable") -> None:
        super().__init__(*args)
        self.code = code  # for the rejection, where it costs only a row


class OtherContentError(FormatError):
    """The file is of something else. Beside a file that is wanted, as in an archive, it is passed over."""


class SeveralSheetsError(FormatError):
    """More than one sheet of a workbook has the table that is wanted."""

    def __init__(self, names: Sequence[str]) -> None:
        self.cause = f"the sheets '{names[0]}' and '{names[1]}' both hold such a table"
        super().__init__(f"{self.cause}: keep one")


class Reading(NamedTuple):
    """What one station observed. It is a tuple because a report makes thousands."""

    station: str
    intensity: float
    precision: Precision = "measured"
    time: datetime | None = None
    lat: float | None = None
    lon: float | None = None
    name: str = ""
    pgv_cm_s: float | None = None
    avs30_m_s: float | None = None
    city_code: str = ""  # five digits, for a municipality or a ward
    position_source: str = "given"
    row: int = 0  # the line of a table, or the place in a list or telegram, from 1

    def rejected(self, reason: str, code: RejectionCode = "unreadable") -> "Rejection":
        return Rejection(self.row, self.station, reason, self.name, self.lat, self.lon, self.intensity, code)


@dataclass(frozen=True, slots=True)
class Rejection:
    """A row that was not used. It keeps what could be read of it, or looked up."""

    row: int
    station: str
    reason: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    intensity: float | None = None
    code: RejectionCode = field(default="unreadable", compare=False)  # it says no more than `reason`


@dataclass(frozen=True)
class Hypocentre:
    """Anything but the time may be unknown."""

    time: datetime
    lat: float | None = None
    lon: float | None = None
    depth_km: float | None = None
    magnitude: float | None = None
    name: str = ""
    name_en: str = ""
    is_over_8: bool = False  # JMA says so in place of a magnitude


class AreaClass(NamedTuple):
    """The highest class so far in one of JMA's 188 areas."""

    name: str
    intensity_class: str
    prefecture: str = ""  # its name
    is_lower_bound: bool = False  # a station there is thought to be 5- or more, and has not been received
    name_en: str = ""

    def lies_in(self, prefecture_name: str) -> bool:
        """A source that names no prefecture still starts most areas' names with it."""
        return self.prefecture == prefecture_name or self.name.startswith(prefecture_name)


class AreaMember(NamedTuple):
    """A municipality or ward that lies, in whole or in part, in one of JMA's areas."""

    area: str
    city_code: str  # five digits


# `in_force` is at least an advisory: JMA gave no level.
TSUNAMI_RANKS = {"lifted": 0, "advisory": 1, "in_force": 1, "warning": 2, "major_warning": 3}


class Coast(NamedTuple):
    """One of JMA's tsunami forecast regions, under a warning or an advisory."""

    name: str
    level: TsunamiLevel


@dataclass(frozen=True)
class Tsunami:
    """What one telegram says of tsunami warnings."""

    kind: TsunamiKind
    level: TsunamiLevel  # the highest on any coast
    coasts: tuple[Coast, ...] = ()  # the highest first
    headline: str = ""  # in JMA's Japanese
    event_ids: tuple[str, ...] = ()  # of every earthquake that it names
    origin_times: tuple[datetime, ...] = ()


class LongPeriodStation(NamedTuple):
    """The long-period ground motion that JMA observed at one station."""

    code: str
    name: str
    level: int  # JMA's long-period class, 0 to 4
    velocity_cm_s: tuple[float | None, ...]  # the peak absolute velocity response in the 1 s to 7 s bands


@dataclass(frozen=True)
class TelegramHead:
    """What a JMA telegram says besides its stations."""

    event_id: str
    type: str  # VXSE51, VXSE52, VXSE53, VXSE61, VXSE62 or VTSE41
    serial: int
    issued_at: datetime
    cancelled: bool = False
    training: bool = False
    hypocentre: Hypocentre | None = None
    detected_at: datetime | None = None  # the minute in which the first station felt it
    is_correction: bool = False
    areas: tuple[AreaClass, ...] = ()  # of a bulletin, which has no stations


@dataclass(frozen=True)
class Message:
    """The content of one file or request."""

    readings: tuple[Reading, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    telegram: TelegramHead | None = None
    area_members: tuple[AreaMember, ...] = ()  # what a station telegram shows of JMA's areas
    tsunami: Tsunami | None = None
    long_period: tuple[LongPeriodStation, ...] = ()
