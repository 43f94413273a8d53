"""The areas of a bulletin, for JMA's own form and P2PQuake's alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from hazard.science import scale

from . import values
from .records import AreaClass, FormatError, Message, Rejection, TelegramHead

_MOST_AREAS = 1000  # JMA has 188


class ListedArea(NamedTuple):
    """As it was written."""

    name: str
    intensity: str
    prefecture: str
    name_en: str = ""


def bulletin_of(head: TelegramHead, listed: Sequence[ListedArea]) -> Message:
    """The areas come strongest first, so that two sources' copies are equal. A bad one is rejected alone."""
    if len(listed) > _MOST_AREAS:
        raise FormatError(f"it lists {len(listed):,} areas, and the limit is {_MOST_AREAS:,}")
    areas, rejected = [], []
    for row, area in enumerate(listed, 1):
        try:
            areas.append(_area_class(area))
        except FormatError as error:
            name = values.name(area.name)
            rejected.append(Rejection(row, name, str(error), name, code=error.code))
    areas.sort(key=lambda area: (-scale.CLASSES.index(area.intensity_class), area.name))
    return Message((), tuple(rejected), replace(head, areas=tuple(areas)))


def _area_class(area: ListedArea) -> AreaClass:
    if not (name := values.name(area.name)):
        raise FormatError("the area has no name")
    intensity, precision = values.intensity(area.intensity)
    if precision == "measured":
        raise FormatError(f"intensity '{values.shown(area.intensity)}' is not a class", code="bad_intensity")
    return AreaClass(
        name=name,
        intensity_class=scale.class_of(intensity),
        prefecture=values.name(area.prefecture),
        is_lower_bound=precision == "lower_bound",
        name_en=values.name(area.name_en),
    )
