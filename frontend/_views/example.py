"""The sheet of a generated earthquake, for a visitor to a site that has none to show. Nothing is stored."""

from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from hazard.events.drills.generation import generated_evidence
from hazard.events.estimation.conditions import current_conditions
from hazard.events.estimation.estimates import compute_estimate
from hazard.events.models import Event, Kind, Report
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.situation import Situation
from hazard.formats.records import JST
from hazard.inventory.datasets import current_dataset
from hazard.inventory.models import Dataset
from hazard.inventory.territory import Territory

from .._drawing.picture import render_picture
from .._sheet.content import sheet_of
from .._sheet.layout import fitted
from ..middleware import language_in_address

_HOUR_S = 3600
_MIYAGI = Territory(("04",))


@require_safe
def example_page(request: HttpRequest) -> HttpResponse:
    situation = _example(current_dataset())
    event = Event(kind=Kind.DRILL, status=Event.Status.FINAL, latest_report_id=situation.report.id)
    sheet = sheet_of(event, situation, None)
    sheet = replace(
        sheet,
        notices=(_("Example: a generated earthquake. It never happened, and nothing here was observed."),),
        title=f"[{_('Example')}] {sheet.title}",
    )
    picture = f"{reverse('frontend:example-picture')}?lang={get_language()}"
    return render(request, "frontend/summary.html", {"sheet": fitted(sheet), "picture": picture})


@require_safe
@cache_control(public=True, max_age=_HOUR_S)
def example_picture(request: HttpRequest) -> HttpResponse:
    with language_in_address(request):
        return HttpResponse(
            render_picture(_example(current_dataset()), str(Kind.DRILL), get_language()), "image/png"
        )


@lru_cache(maxsize=1)
def _example(dataset: Dataset) -> Situation:
    """It is dated on last year's Disaster Prevention Day, so that nobody takes it for today's."""
    time = datetime(timezone.localdate().year - 1, 9, 1, 3, tzinfo=JST)
    estimate = compute_estimate(generated_evidence(time), dataset, current_conditions())
    report = Report(pk=0, event_id=0, number=1, created_at=time, **estimate.report_columns())
    return Situation(PublishedReport(report), _MIYAGI)
