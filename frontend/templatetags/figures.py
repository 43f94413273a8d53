from django import template
from django.utils.html import format_html
from django.utils.translation import gettext as _

from hazard.events.reports import wording
from hazard.events.reports.area_texts import area_groups, areas_heading
from hazard.events.reports.count_texts import about, estimated
from hazard.events.reports.local_texts import why_no_estimate
from hazard.events.reports.rounding import approximate, one_decimal
from hazard.events.reports.scenario_texts import scenario_facts
from hazard.science import scale

from .._conditions import data_credit
from .._survey_form import distance_text

register = template.Library()
register.filter(about)
register.filter(approximate)
register.filter(area_groups)
register.filter(estimated)
register.filter(one_decimal)
register.filter(scenario_facts)
register.filter(why_no_estimate)
register.filter(wording.alert_chances)
register.filter(wording.alert_label)
register.filter(wording.bracketed)
register.filter(wording.class_range)
register.filter(wording.event_title)
register.filter(wording.jst)
register.filter(wording.listed)
register.filter(wording.population_used)
register.filter(wording.recent_facts)
register.filter(wording.recent_time)
register.filter(wording.source_facts)
register.filter(wording.station_count)
register.simple_tag(wording.disclaimer)
register.simple_tag(wording.evacuees_note)
register.simple_tag(wording.jma_credit)
register.simple_tag(areas_heading)
register.simple_tag(data_credit)


@register.filter
def badge(intensity: str | float | None) -> str:
    """A class, or the class of an intensity, written out on its colour."""
    if intensity is None:
        return format_html(
            '<span class="badge no-estimate" role="img" aria-label="{}">?</span>', _("No estimate")
        )
    name = intensity if isinstance(intensity, str) else scale.class_of(intensity)
    return format_html('<span class="badge" data-class="{}">{}</span>', name, wording.class_label(name))


@register.filter
def distance(metres: float) -> str:
    return distance_text(metres)


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    if seconds < 100:
        return _("%s s") % figure(seconds)
    return _("%s min") % figure(seconds / 60) if seconds < 6000 else _("%s h") % figure(seconds / 3600)


@register.filter
def figure(number: float | None) -> str:
    """To two digits, fractions included."""
    return "-" if number is None else "<0.001" if 0 < number < 0.001 else f"{float(f'{number:.2g}'):,.10g}"


@register.filter
def reading(number: float | None) -> str:
    """As it was sent, so that it is never rounded across a threshold."""
    return "-" if number is None else f"{number:,.10g}"
