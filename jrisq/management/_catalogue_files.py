"""Picks one earthquake out of JMA's yearly catalogue."""

import re
from datetime import timedelta
from pathlib import Path

from hazard.formats import catalogue, values
from hazard.formats.history import SAME_EARTHQUAKE_WITHIN
from hazard.formats.records import FormatError
from hazard.formats.text import decode

_NAMED = 5
_DATE = re.compile(r"\d{4}\D\d\d?\D\d\d?日?")


def catalogue_text(path: Path) -> str | None:
    """None for any other file, whose own reader then names what is wrong with it."""
    if not path.is_file():  # a pipe can be read only once
        return None
    try:
        with path.open("rb") as file:
            text = decode(file.read(catalogue.MAX_BYTES + 1), catalogue.MAX_BYTES)
    except (OSError, FormatError):
        return None
    return text if catalogue.START.match(text) else None


def choose_earthquake(text: str, at: str | None) -> catalogue.Earthquake:
    """The most widely felt of that day, or around that minute; to the second, the closest."""
    earthquakes = sorted(
        (e for e in catalogue.read_catalogue(text) if e.records), key=lambda e: -len(e.records)
    )
    if at is None:
        if len(earthquakes) == 1:
            return earthquakes[0]
        raise FormatError(
            f"it has {len(earthquakes):,} earthquakes: choose one with --at TIME{_list(earthquakes)}"
        )
    is_day = _DATE.fullmatch(values.plain(at))
    time = values.time("--at", f"{at} 12:00" if is_day else at)
    by_closeness = sorted(earthquakes, key=lambda e: abs(e.hypocentre.time - time))
    margin = timedelta(hours=12) if is_day else SAME_EARTHQUAKE_WITHIN
    for earthquake in by_closeness if time.second else earthquakes:
        if abs(earthquake.hypocentre.time - time) < margin:
            return earthquake
    raise FormatError(f"it has no earthquake at {values.shown(at)}; the closest are{_list(by_closeness)}")


def _list(earthquakes: list[catalogue.Earthquake]) -> str:
    return "".join(f"\n  {earthquake}" for earthquake in earthquakes[:_NAMED])
