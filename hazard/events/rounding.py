"""Figures as people should read them: two significant digits, and a range in place of one method."""

from typing import Any


def approximate(count: float) -> str:
    return f"{round(float(f'{count:.2g}')):,}"


def damage_range(damage: dict[str, dict[str, Any]], level: str) -> str:
    """From the lowest method to the highest."""
    counts = [figures[level] for figures in damage.values()]
    ends = dict.fromkeys(approximate(end(counts)) for end in (min, max)) if counts else ["-"]
    return "–".join(ends)
