"""A scenario, the envelope, and the automatic predictions."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from hazard.events.models import Kind, Telegram
from hazard.events.reports.wording import kind_notices
from hazard.formats.jma import LONG_PERIOD_TELEGRAM
from hazard.runtime.inputs import faults_in
from hazard.tanks import wording
from hazard.tanks.models import VIEW_PERMISSION, Earthquake
from hazard.tanks.observed import NEAR_KM, observed_motion
from hazard.tanks.outcomes import envelope_outcome, scenario_outcome
from hazard.tanks.stock import current_stock, stock_version

from .._views.private import live_page, needs
from .files import TABLES
from .forms import ScenarioForm
from .panels import outcome_panels, panels_without_an_outcome

_EARTHQUAKES_LISTED = 20
_ANNOUNCED_FOR = timedelta(hours=1)

_Context = dict[str, Any]


@require_safe
@needs(VIEW_PERMISSION)
def scenario(request: HttpRequest) -> HttpResponse:
    def context() -> _Context:
        form, stock = ScenarioForm(request.GET), current_stock()
        if source := form.earthquake():
            panels = outcome_panels(scenario_outcome(source, stock), request.GET, stock.zones)
        else:
            panels = panels_without_an_outcome(stock.sites, stock.zones)
        panels["state"]["forms"]["scenario"] = form.data
        panels["state"]["clearedByClick"] = ["site"]
        tables = _tables("tanks-table", query=f"?{urlencode(form.data)}")
        return panels | {"form": form, "form_faults": faults_in(form), "tables": tables}

    return _page(request, "scenario", stock_version(), context)


@require_safe
@needs(VIEW_PERMISSION)
def envelope(request: HttpRequest) -> HttpResponse:
    def context() -> _Context:
        stock = current_stock()
        panels = outcome_panels(envelope_outcome(stock), request.GET, stock.zones)
        return panels | {"tables": _tables("tanks-envelope-table")}

    return _page(request, "envelope", stock_version(), context)


@require_safe
@needs(VIEW_PERMISSION)
def earthquake(request: HttpRequest, id: int | None = None) -> HttpResponse:
    def context() -> _Context:
        recent = list(Earthquake.objects.listed()[:_EARTHQUAKES_LISTED])
        if id is not None:
            shown = get_object_or_404(Earthquake.objects.with_headlines(), pk=id)
        elif not (shown := _under_way() or next(iter(recent), None)):
            return panels_without_an_outcome(current_stock().sites)
        numbers = range(1, shown.latest.number + 1)
        number = next((each for each in numbers if str(each) == request.GET.get("prediction")), numbers[-1])
        prediction = shown.predictions.get(number=number)
        panels = outcome_panels(prediction.outcome(), request.GET)
        observed = observed_motion(shown, panels["outcome"])
        picked = panels["picked"] and panels["picked"]["site"]
        return panels | {
            "observed": observed,
            "observed_here": observed
            and next((row for row in observed["sites"] if row["site"] == picked), None),
            "near_km": NEAR_KM,
            "earthquakes": recent,
            "shown": shown,
            "prediction": prediction,
            "numbers": numbers,
            "notices": [*wording.status_notices(shown.status), *kind_notices(shown.kind), *panels["notices"]],
            "tables": _tables("tanks-prediction-table", shown.pk, number),
        }

    last_observed = Telegram.objects.filter(type=LONG_PERIOD_TELEGRAM).aggregate(last=Max("pk"))["last"]
    return _page(request, "earthquake", str(last_observed), context)


def _page(request: HttpRequest, name: str, version: str, context: Callable[[], _Context]) -> HttpResponse:
    under_way = _under_way()
    changes = (version, Earthquake.objects.aggregate(Max("updated_at")), under_way)
    digest = hashlib.sha256(repr(changes).encode()).hexdigest()[:16]
    return live_page(
        request, f"frontend/tanks/{name}.html", digest, lambda: context() | {"under_way": under_way}
    )


def _under_way() -> Earthquake | None:
    """The largest real earthquake of the last hour, so that an aftershock does not hide it."""
    return (
        Earthquake.objects.with_headlines()
        .filter(
            kind=Kind.LIVE,
            status=Earthquake.Status.STANDING,
            latest__created_at__gt=timezone.now() - _ANNOUNCED_FOR,
        )
        .order_by("-latest__summary__earthquake__magnitude", "-pk")
        .first()
    )


def _tables(route: str, *arguments: int, query: str = "") -> dict[str, str]:
    return {name: reverse(f"frontend:{route}", args=[*arguments, name]) + query for name in TABLES}
