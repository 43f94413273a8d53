"""The stations of VXSE62, JMA's observations of long-period ground motion."""

from typing import Any

from . import values
from .records import FormatError, LongPeriodStation, Message, TelegramHead
from .table import check_row_count
from .text import all_at, text_at

_BANDS = "1234567"
_LEVELS = ("0", "1", "2", "3", "4")
_HIGHEST_CM_S = 10_000


def long_period_message(tree: Any, head: TelegramHead) -> Message:
    """A station with no class is left out, and the telegram is refused only if none has one."""
    listed = list(all_at(tree, "Body", "Intensity", "Observation", "Pref", "Area", "IntensityStation"))
    check_row_count(len(listed))
    stations = tuple(_station(each) for each in listed if text_at(each, "LgInt") in _LEVELS)
    if not stations:
        raise FormatError("the long-period telegram has no IntensityStation with an LgInt from 0 to 4")
    return Message(telegram=head, long_period=stations)


def _station(listed: Any) -> LongPeriodStation:
    by_band = {
        text_at(each, "PeriodicBand"): text_at(each, "value") for each in all_at(listed, "SvaPerPeriod")
    }
    return LongPeriodStation(
        code=values.name(text_at(listed, "Code")),
        name=values.name(text_at(listed, "Name")),
        level=int(text_at(listed, "LgInt")),
        velocity_cm_s=tuple(_velocity_cm_s(by_band.get(band, "")) for band in _BANDS),
    )


def _velocity_cm_s(text: str) -> float | None:
    try:
        return values.number("SvaPerPeriod", text, 0, _HIGHEST_CM_S)
    except FormatError:
        return None
