from django import template
from django.utils.html import format_html

from hazard.events.reports.rounding import percentage
from hazard.gas import wording

register = template.Library()
register.filter(wording.advice_label)
register.filter(wording.block_place)
register.filter(wording.likely_lines)
register.filter(wording.measure_label)
register.filter(wording.model_label)
register.filter(wording.reason_for)
register.filter(wording.reliability_label)
register.filter(wording.source_line)
register.filter(wording.yen)
register.simple_tag(wording.advice_only)
register.simple_tag(wording.generated_notice)
register.simple_tag(wording.placeholder_notice)


@register.filter
def advice_badge(advice: str) -> str:
    return format_html('<span class="badge" data-advice="{}">{}</span>', advice, wording.advice_label(advice))


@register.filter
def share(ratio: float | None) -> str:
    return "-" if ratio is None else percentage(ratio)
