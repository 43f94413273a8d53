"""Compares today's answers with a release's. Fields may be added, and no value may change or go."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .contents import content_of
from .exchanges import Exchange

# Cells are drawn afresh in 32-bit floats, whose last digits depend on the processor.
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-4, 1e-9
# For the same reason, a cell on the edge of a colour step may fall on its other side.
_SHARE_OF_PIXELS = 0.002


def answer_changes(released: Exchange, today: Exchange) -> Iterator[str]:
    """Names each value that is lost or changed, by the question and its path in the answer."""
    question = released.question
    if (released.status, released.media_type) != (today.status, today.media_type):
        was, now = (f"{each.status} {each.media_type}" for each in (released, today))
        yield f"{question}: it was {was}, and is {now}"
        return
    expected = content_of(released)
    if question.only:
        expected = _chosen(expected, question.only)
    if question.ignored:
        expected = {key: value for key, value in expected.items() if key not in question.ignored}
    for change in _changes("$", expected, content_of(today)):
        yield f"{question}: {change}"


def _chosen(document: dict[str, Any], paths: list[str]) -> dict[str, Any]:
    """A path is a key, or two keys with a dot between them."""
    chosen: dict[str, Any] = {}
    for key, _, inner in (path.partition(".") for path in paths):
        chosen[key] = chosen.get(key, {}) | {inner: document[key][inner]} if inner else document[key]
    return chosen


def _changes(path: str, released: Any, today: Any) -> Iterator[str]:
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in today:
                yield from _changes(f"{path}.{key}", value, today[key])
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for number, (was, now) in enumerate(zip(released, today, strict=True)):
            yield from _changes(f"{path}[{number}]", was, now)
    elif isinstance(released, np.ndarray):
        yield from _array_changes(path, released, today)
    elif not _is_same(released, today):
        yield f"{path} was {released!r:.200}, and is {today!r:.200}"


def _is_same(released: Any, today: Any) -> bool:
    if isinstance(released, float) and type(today) in (int, float):
        is_close = math.isclose(released, today, rel_tol=_RELATIVE_ERROR, abs_tol=_ABSOLUTE_ERROR)
        return is_close or (math.isnan(released) and math.isnan(today))
    return released == today and isinstance(released, bool) == isinstance(today, bool)


def _array_changes(path: str, released: np.ndarray, today: np.ndarray) -> Iterator[str]:
    if released.shape != today.shape:
        yield f"{path} had the shape {released.shape}, and has {today.shape}"
        return
    if released.dtype.kind == "f":
        differing = np.sum(~np.isclose(today, released, _RELATIVE_ERROR, _ABSOLUTE_ERROR, equal_nan=True))
        allowed = 0.0
    else:
        differing = np.sum(released != today)
        allowed = _SHARE_OF_PIXELS * np.count_nonzero(released)
    if differing > allowed:
        yield f"{path} differs in {differing} of {released.size} pixels or cells"
