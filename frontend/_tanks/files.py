"""The tank pages' tables as CSV. Each row says what it is a result of."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from hazard.tanks.documents import find_prediction
from hazard.tanks.models import VIEW_PERMISSION
from hazard.tanks.outcomes import Outcome, envelope_outcome, scenario_outcome
from hazard.tanks.stock import current_stock

from .._files.download import csv_download
from .._views.common import bad_request
from .._views.private import needs
from .forms import ScenarioForm

TABLES = ("tanks", "spectra")


@require_safe
@needs(VIEW_PERMISSION)
def scenario_table(request: HttpRequest, name: str) -> HttpResponse:
    form = ScenarioForm(request.GET)
    if not (source := form.earthquake()):
        return bad_request(form, "at is missing")
    return _table("scenario", name, scenario_outcome(source, current_stock()), kind="scenario")


@require_safe
@needs(VIEW_PERMISSION)
def envelope_table(request: HttpRequest, name: str) -> HttpResponse:
    return _table("envelope", name, envelope_outcome(current_stock()), kind="envelope")


@require_safe
@needs(VIEW_PERMISSION)
def prediction_table(request: HttpRequest, id: int, number: int, name: str) -> HttpResponse:
    earthquake, prediction = find_prediction(id, number)
    about = {key: prediction.summary[key] for key in ("origin_time", "magnitude_is_assumed")}
    return _table(
        f"{id}-{number}", name, prediction.outcome(), kind=earthquake.kind, status=earthquake.status, **about
    )


def _table(subject: str, name: str, outcome: Outcome, **about: Any) -> HttpResponse:
    if name not in TABLES:
        raise Http404("No such table")
    about |= {"earthquake": outcome["earthquake"] or {}, "zones_are_assumed": outcome["zones_are_assumed"]}
    rows = (
        outcome["tanks"]
        if name == "tanks"
        else [
            {
                "site": site["site"],
                "period_s": period_s,
                "spectrum_gal_s": gal_s,
                "cautions": site["cautions"],
            }
            for site in outcome["sites"]
            for period_s, gal_s in zip(outcome["periods_s"], site["spectrum_gal_s"], strict=True)
        ]
    )
    return csv_download(
        f"sloshing-{subject}-{name}", (row | {"cautions": " ".join(row["cautions"])} | about for row in rows)
    )
