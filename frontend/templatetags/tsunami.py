from typing import Any

from django import template
from django.db import InterfaceError, OperationalError

from hazard.events.readings.tsunami import current_tsunami
from hazard.events.readings.tsunami_rules import Episode
from hazard.events.reports.tsunami_texts import episode_text, tsunami_left_out
from hazard.formats.records import TSUNAMI_RANKS

register = template.Library()
register.simple_tag(tsunami_left_out)


@register.inclusion_tag("frontend/tsunami.html")
def tsunami_banners(own: Episode | None = None) -> dict[str, Any]:
    """The real warning in force, and that of the page's own event if it is another. The graver leads."""
    try:
        current = current_tsunami()
    except (InterfaceError, OperationalError):  # the status page must still be able to say so
        current = None
    episodes = [current] if current else []
    if own and not (current and current.standing == own.standing):
        episodes.insert(0 if current and _outranks(own, current) else 1, own)
    return {"warnings": list(map(episode_text, episodes))}


def _outranks(own: Episode, current: Episode) -> bool:
    """A drill's or a replay's never does."""
    is_real = own.standing.stream == current.standing.stream
    return is_real and own.is_in_force and TSUNAMI_RANKS[own.level] >= TSUNAMI_RANKS[current.level]
