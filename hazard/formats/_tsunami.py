"""JMA's tsunami warnings, from its own telegrams and from P2PQuake's copies."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from . import values
from .records import TSUNAMI_RANKS, Coast, FormatError, TelegramHead, Tsunami, TsunamiLevel
from .text import all_at, text_at

_JMA_LEVELS: dict[str, TsunamiLevel] = {
    "52": "major_warning",
    "53": "major_warning",
    "51": "warning",
    "62": "advisory",
}
_LIFTED_CODES = ("50", "60", "72", "73")
_CALM_CODES = ("00", "71", *_LIFTED_CODES)
_WARNING_STANDS_CODE = "0211"
_P2PQUAKE_GRADES: dict[str, TsunamiLevel] = {
    "MajorWarning": "major_warning",
    "Warning": "warning",
    "Watch": "advisory",
}
_P2PQUAKE_COMMENTS: dict[str, TsunamiLevel] = {"Warning": "in_force", "Watch": "advisory"}
_MOST_COASTS = 500  # JMA has 66
_LONGEST_HEADLINE = 500


def jma_warning(tree: Any, head: TelegramHead) -> Tsunami:
    """Reads VTSE41. A code that is not known counts as a warning of no stated level."""
    if head.cancelled:
        return Tsunami("cancellation", "lifted")
    items = list(all_at(tree, "Body", "Tsunami", "Forecast", "Item"))
    if not items:
        raise FormatError("the tsunami telegram has no Body/Tsunami/Forecast/Item")
    coasts = [
        Coast(values.name(text_at(item, "Area", "Name")), _JMA_LEVELS.get(_code(item, "Kind"), "in_force"))
        for item in items
        if _code(item, "Kind") not in _CALM_CODES
    ]
    if coasts:
        return replace(_warning_for(coasts), headline=_headline(tree))
    lifts = any(
        _code(item, "Kind") in _LIFTED_CODES or _code(item, "LastKind") in _JMA_LEVELS for item in items
    )
    return Tsunami("lifting" if lifts else "forecast", "lifted")


def jma_comment(tree: Any, head: TelegramHead) -> Tsunami | None:
    """An earthquake telegram's remark that a warning or an advisory stands."""
    codes = text_at(tree, "Body", "Comments", "ForecastComment", "Code").split()
    return _comment("in_force", head) if _WARNING_STANDS_CODE in codes and not head.cancelled else None


def p2pquake_warning(document: dict[str, Any]) -> Tsunami:
    """Reads code 552, which names no earthquake. Its `cancelled` is JMA's lifting."""
    if document.get("cancelled") is True:
        return Tsunami("lifting", "lifted")
    coasts = [
        Coast(values.name(text_at(area, "name")), _P2PQUAKE_GRADES.get(text_at(area, "grade"), "in_force"))
        for area in all_at(document, "areas")
        if isinstance(area, dict)
    ]
    if not coasts:
        raise FormatError("the tsunami message has no areas, and is not cancelled")
    return _warning_for(coasts)


def p2pquake_comment(document: dict[str, Any], head: TelegramHead) -> Tsunami | None:
    level = _P2PQUAKE_COMMENTS.get(text_at(document, "earthquake", "domesticTsunami"))
    return _comment(level, head) if level else None


def _comment(level: TsunamiLevel, head: TelegramHead) -> Tsunami:
    time = head.hypocentre.time if head.hypocentre else head.detected_at
    return Tsunami("comment", level, event_ids=(head.event_id,), origin_times=(time,) if time else ())


def _warning_for(listed: Iterable[Coast]) -> Tsunami:
    # An unknown level may be a high one, so it goes before an advisory.
    coasts = sorted(listed, key=lambda coast: (-TSUNAMI_RANKS[coast.level], coast.level != "in_force"))
    if len(coasts) > _MOST_COASTS:
        raise FormatError(f"it lists {len(coasts):,} coasts, and the limit is {_MOST_COASTS:,}")
    return Tsunami("warning", coasts[0].level, tuple(coast for coast in coasts if coast.name))


def _code(item: Any, key: str) -> str:
    return text_at(item, "Category", key, "Code")


def _headline(tree: Any) -> str:
    text = text_at(tree, "Head", "Headline", "Text")[:_LONGEST_HEADLINE]
    return "".join(filter(str.isprintable, "".join(text.split())))
