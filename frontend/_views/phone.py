"""The page that a mail links to. It needs no script."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from hazard.alerts.links import find_by_token
from hazard.alerts.models import Mail, Subscriber
from hazard.events.feed.health import health_by_source
from hazard.events.figures import View
from hazard.events.models import BULKY_REPORT_COLUMNS, Event
from hazard.events.readings.tsunami import current_tsunami, tsunami_of
from hazard.events.readings.tsunami_rules import Episode
from hazard.events.reports import wording
from hazard.events.reports.advice_texts import Advice, advice_for, on_a_tsunami
from hazard.events.reports.health import staleness
from hazard.events.reports.local_texts import LocalShaking, local_shaking
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.region_texts import has_destroyed, leading_figures
from hazard.events.reports.tsunami_texts import prefectures_warning
from hazard.inventory.places import NATION, Area, areas_by_code, find_areas, why_not_found
from hazard.runtime.inputs import faults_in
from hazard.science import scale
from surveys.opening import open_events

from .._archive import archive_examples
from .._drawing.layers import Layer
from .._map.selection import leading_event, newest_event, strong_within_a_day, surviving_event
from .._map.state import ViewForm
from .._regions import RegionRow, column_heading, nation_row, worst_hit_rows
from .._report_urls import translated_url
from .common import report_or_404, shared_briefly

_MUNICIPALITIES_SHOWN, _CANDIDATES_SHOWN, _MAILS_SHOWN = 10, 12, 20


class _Place(NamedTuple):
    area: Area
    shaking: LocalShaking
    warning: str = ""  # the real tsunami warning on its prefecture's coast


@require_safe
@gzip_page
def phone_page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    event, form = leading_event(newest_event()) if id is None else surviving_event(id), ViewForm(request.GET)
    view, token = form.chosen(), request.GET.get("reader", "")
    reader = find_by_token(Subscriber, token, "read") if token else None
    has_region = bool(request.GET.get("region"))
    found = [] if has_region else find_areas(view["find"] or "")
    # The site's default area is for a reader who has named none, by a search or a subscription.
    is_shown = has_region or not (found or reader)
    chosen = view["region"].areas if view["region"] and is_shown else []
    tsunami = tsunami_of(event) if event else None
    context = {
        "event": event,
        "notices": wording.notices(event) if event else [],
        "also_strong": strong_within_a_day(event) if event else [],
        "sources": health_by_source(),
        "tsunami": tsunami,
        "staleness": staleness(),
        "now": timezone.now(),
        "reader": reader,
        "token": token if reader else "",
        "is_link_dead": bool(token) and not reader,
        "find": view["find"] or "",
        "faults": faults_in(form)
        + ([why_not_found(view["find"])] if view["find"] and not (found or has_region) else []),
        "candidates": found[:_CANDIDATES_SHOWN] if len(found) > 1 else [],
        "archive_examples": archive_examples(),
        "history": _history(reader) if reader else [],
    }
    if event and event.latest_report_id:
        subscribed = [areas_by_code()[code] for code in reader.thresholds()] if reader else []
        report = report_or_404(event.pk, view["report"] or event.latest_report.number)
        areas = _own_areas(report, found if len(found) == 1 else chosen, subscribed)
        context |= _report_context(event, report, areas, tsunami)
        if _wants_detail(request, reader):
            context |= _detail_context(report, areas)
    response = render(request, "frontend/phone.html", context)
    if token or view["find"]:  # these tell where a reader lives
        add_never_cache_headers(response)
        return response
    return shared_briefly(response)


def _wants_detail(request: HttpRequest, reader: Subscriber | None) -> bool:
    """As the address says, or else as the reader subscribed."""
    if (asked := request.GET.get("detail")) in ("0", "1"):
        return asked == "1"
    return bool(reader and reader.wants_detail)


def _own_areas(report: PublishedReport, asked: list[Area], subscribed: list[Area]) -> list[Area]:
    """The one that was looked up, and then the reader's, the worst shaken first."""
    own: dict[str, Area] = {}
    for area in [*asked, *_strongest_first(report, subscribed)]:
        own.setdefault(area.code, area)  # the first knows which ward was asked for
    own.pop(NATION, None)  # it is shown anyway
    return list(own.values())


def _strongest_first(report: PublishedReport, areas: list[Area]) -> list[Area]:
    def severity(area: Area) -> tuple[bool, int, int]:
        shaking = local_shaking(report, area.code)
        class_index = scale.CLASSES.index(shaking.intensity_class) if shaking.intensity_class else -1
        return shaking.may_be_strong, class_index, len(area.code)

    return sorted(areas, key=severity, reverse=True)


def _report_context(
    event: Event, report: PublishedReport, areas: list[Area], tsunami: Episode | None
) -> dict[str, Any]:
    in_force = current_tsunami()
    places = [
        _Place(
            area,
            local_shaking(report, area.code),
            prefectures_warning(in_force.standing, area.code) if in_force else "",
        )
        for area in areas or [areas_by_code()[NATION]]
    ]
    estimated = (area.code for area in areas if report.figures(area.code)["buildings"] is not None)
    pictured = next(estimated, "")
    is_latest = report.id == event.latest_report_id
    return {
        "report": report,
        "summary": report.summary,
        "is_latest": is_latest,
        "notices": wording.report_notices(event, report.summary, is_latest=is_latest),
        "places": places,
        "advice": _advice(event, places, tsunami, in_force),
        "shaken_most": _shaken_most(report),
        "pictured": pictured,
        "picture": translated_url("picture", report, **({"region": pictured} if pictured else {})),
        "layer": Layer(),
        "takes_answers": open_events().filter(pk=event.pk).exists(),
    }


def _advice(
    event: Event, places: list[_Place], own: Episode | None, in_force: Episode | None
) -> list[Advice]:
    """A real warning in force leads, whichever earthquake the page shows."""
    may_be_strong = any(place.shaking.may_be_strong for place in places)
    level = own.level if own and not own.is_unconfirmed else None
    advice = advice_for(event, may_be_strong=may_be_strong, tsunami_level=level)
    if not in_force:
        return advice
    real = on_a_tsunami(in_force.level)
    return [real, *(each for each in advice if each.address != real.address)]


def _shaken_most(report: PublishedReport) -> list[_Place]:
    """The municipalities with the highest classes. Among equals, the worst hit come first."""
    classes = {code: report.highest_class(code) or "0" for code in report.worst_hit()}
    codes = sorted(classes, key=lambda code: scale.CLASSES.index(classes[code]), reverse=True)
    return [
        _Place(areas_by_code()[code], local_shaking(report, code)) for code in codes[:_MUNICIPALITIES_SHOWN]
    ]


def _detail_context(report: PublishedReport, areas: list[Area]) -> dict[str, Any]:
    worst_hit = worst_hit_rows(report, _MUNICIPALITIES_SHOWN)
    rows = [RegionRow(report, area) for area in areas]
    return {
        "has_detail": True,
        "own_areas": [row for row in rows if row.has_numbers],
        "nation": nation_row(report),
        "worst_hit": [row for row in worst_hit if has_destroyed(report, row.area.code)],
        "caveats": wording.caveats(report.summary, report.estimate.conditions),
        "explanations": wording.best_estimate_notes(report.estimate.conditions),
        "headings": [column_heading(figure, View()) for figure in leading_figures(report.summary)[:2]],
    }


def _history(reader: Subscriber) -> list[Mail]:
    sent = reader.mails.filter(state__in=[Mail.State.SENT, Mail.State.SHOWN]).select_related(
        "event", "report"
    )
    bulky = ["event__conditions", *(f"report__{column}" for column in BULKY_REPORT_COLUMNS)]
    return list(sent.defer(*bulky).order_by("-sent_at")[:_MAILS_SHOWN])
