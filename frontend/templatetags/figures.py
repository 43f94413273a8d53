from django import template
from django.utils.html import format_html
from django.utils.translation import get_language, gettext_lazy

from hazard.events.rounding import approximate, damage_range
from hazard.science import scale

register = template.Library()
register.filter(approximate)
register.filter(damage_range)

_WORDS = {
    "live": gettext_lazy("Live"),
    "drill": gettext_lazy("Drill"),
    "replay": gettext_lazy("Replay"),
    "active": gettext_lazy("Updating"),
    "final": gettext_lazy("Final"),
    "withdrawn": gettext_lazy("Withdrawn"),
    "official": gettext_lazy("official"),
    "derived": gettext_lazy("derived"),
    "assumed": gettext_lazy("assumed"),
    "boundaries": gettext_lazy("Boundaries"),
    "avs30": gettext_lazy("Ground (AVS30)"),
    "day_population": gettext_lazy("Day population"),
    "night_population": gettext_lazy("Night population"),
    "buildings": gettext_lazy("Buildings"),
    "places": gettext_lazy("Place names"),
}


@register.filter
def word(key: str) -> str:
    """A stored kind, status, provenance or layer, in the reader's language."""
    return str(_WORDS.get(key, key))


@register.filter
def badge(intensity: str | float | None) -> str:
    """A class, or the class of an intensity, written out on its colour."""
    if intensity is None:
        return format_html('<span class="badge no-estimate">{}</span>', "?")
    name = intensity if isinstance(intensity, str) else scale.class_of(intensity)
    text = name.translate(str.maketrans("-+", "弱強" if get_language() == "ja" else "−+"))
    return format_html('<span class="badge" data-class="{}">{}</span>', name, text)


@register.simple_tag
def in_language(japanese: str, english: str) -> str:
    return japanese if get_language() == "ja" else english or japanese
