"""The page on which a source is chosen, and its scenario is shown as a real report would be."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from hazard.events.drills.faults import listed_faults
from hazard.events.drills.forms import ScenarioForm
from hazard.events.drills.scenarios import GivesWayError, open_scenario
from hazard.events.estimation.scenarios import DEFAULT_HOUR
from hazard.events.models import SCENARIO_PERMISSION, Drill, Event, Kind, SavedScenario
from hazard.events.reports.situation import situation_of
from hazard.facilities.models import FacilityList
from hazard.inventory.territory import Territory
from hazard.runtime.inputs import faults_in

from .._drawing.felt import FELT_QUANTITIES
from .._drawing.framing import fault_outline_of, frame_of, frame_of_territory
from .._drawing.layer_form import LayerForm
from .._map.panels import report_context, view_context
from .._map.picking import pick
from .._map.script_state import estimate_state, view_state
from .._map.selection import newest_event
from .._map.state import MapForm
from .._views.private import live_page, needs
from .actions import DrillStartForm
from .comparison import usual_comparisons
from .sites import RankedList


@needs(SCENARIO_PERMISSION)
@require_safe
def scenario_page(request: HttpRequest) -> HttpResponse:
    """It asks again every second, so that a planner hears of a real earthquake."""
    newest = newest_event()
    real = newest if newest and newest.kind == Kind.LIVE and newest.status == Event.Status.ACTIVE else None
    version = f"real-{real.latest_report_id if real else 0}"
    return live_page(request, "frontend/scenarios/page.html", version, partial(_context, request, real))


def _context(request: HttpRequest, real: Event | None) -> dict[str, Any]:
    query = request.GET.copy()
    if query.get("layer") in FELT_QUANTITIES:  # nobody has felt a scenario
        del query["layer"]
    query.setdefault("hour", DEFAULT_HOUR)  # or its list would show the first
    has_a_source = any(query.get(name) for name in ("fault", "trace", "lat", "lon"))
    form = ScenarioForm(query) if has_a_source else ScenarioForm(initial=query.dict())
    problems = form.problems()
    report = None
    is_waiting = False
    try:
        report = open_scenario(form) if form.is_valid() else None
    except GivesWayError as error:
        problems = [str(error)]
        is_waiting = True
    view_form = MapForm(query)
    view = view_form.chosen()
    territory = view["region"] or Territory()
    layer_form = LayerForm(query, report, has_questionnaires=False)
    layer = layer_form.chosen_layer()
    picked = pick(report, layer, view)
    state = view_state(territory, layer, layer, picked) | {"isWaiting": is_waiting}
    state["frame"] = picked.frame or frame_of_territory(territory)
    context = view_context(view, layer_form, picked) | {
        "state": state,
        "real": real,
        "scenario_form": form,
        "faults": problems + faults_in(view_form, layer_form),
        "known_faults": [fault._asdict() for fault in listed_faults()],
        "saved": SavedScenario.objects.filter(owner=request.user),
        "drill_form": DrillStartForm(),
        "drills": Drill.objects.filter(is_over=False).defer("scenario").order_by("started_at"),
    }
    if not report:
        return context
    situation = situation_of(report, territory)
    lists = list(FacilityList.objects.seen_by(request.user))
    chosen = next((each for each in lists if str(each.pk) == query.get("list")), lists[0] if lists else None)
    ranked = RankedList(chosen, report) if chosen else None
    state |= estimate_state(situation, layer) | {
        "frame": picked.frame or frame_of(situation),
        "event": form.cleaned_data["fault"],  # the map jumps to another fault, and glides within one
        "faultOutline": fault_outline_of(report),
        "magnitude": report.scenario.rupture.mw,
        "dots": ranked.dots() if ranked else [],
    }
    own = {
        "event": report.event,
        "report": report,
        "lists": lists,
        "ranked": ranked,
        "comparisons": usual_comparisons(form),
    }
    return context | own | report_context(report.event, situation, None, layer, picked, view)
