"""The control room."""

from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from django.contrib import messages
from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from hazard.events.reports.wording import kind_notices
from hazard.gas import live, wording
from hazard.gas.models import VIEW_PERMISSION, Decision, Incident, Mesh
from hazard.gas.network import Network, current_network
from hazard.runtime.inputs import faults_in

from .._drawing.framing import JAPAN
from .._drawing.palette import ADVICE_COLOURS
from .._views.private import live_page, needs
from .forms import ControlView, DecisionForm, cell_in, tiles_url
from .layers import GROUND, REPORT_LAYERS
from .outlook import ESTIMATED_LOW, outlook_of

_INCIDENTS_LISTED = 20
_EXERCISE_SHOWN_FOR = timedelta(hours=3)
_REAL_ONE_SHOWN_FOR = timedelta(days=7)  # as long as a stop with no decision counts against its block


class _Tally(NamedTuple):
    advice: str
    blocks: int
    estimated_blocks: int  # further ones, which only the estimate puts here
    customers: float | None
    colour: str  # a `data-advice` of the style sheets


@require_safe
@needs(VIEW_PERMISSION)
def page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    """With no id it shows the newest incident that is still news. A real one under way comes first."""
    reported = Incident.objects.with_headlines().filter(latest_report__isnull=False)
    recent, under_way = (
        list(reported[:_INCIDENTS_LISTED]),
        reported.filter(kind="live", ends_at__gt=timezone.now()).first(),
    )
    incident = get_object_or_404(reported, pk=id) if id else under_way or next(filter(_is_news, recent), None)
    changes = [
        *(each and each.latest_report_id for each in (incident, under_way, *recent)),
        *(model.objects.aggregate(last=Max("pk"))["last"] for model in (Decision, Mesh)),
    ]
    others = {"incidents": recent, "under_way": under_way if under_way != incident else None}
    return live_page(
        request,
        "frontend/gas/control.html",
        ".".join(map(str, changes)),
        lambda: others | _context(incident, request.GET),
    )


@require_POST
@needs(VIEW_PERMISSION, "gas.add_decision")
def decide(request: HttpRequest) -> HttpResponse:
    form = DecisionForm(request.POST)
    if form.is_valid():
        given = form.cleaned_data
        report = live.find_report(given["incident"], given["report"])[1]
        if given["block"] not in report.blocks:
            raise Http404("No such block")
        live.record_decision(
            report, given["block"], given["decision"], given["note"], request.user.get_username()
        )
    else:
        messages.error(request, " ".join([_("The decision was not logged."), *faults_in(form)]))
    back = request.POST.get("next", "")
    return redirect(
        back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "frontend:gas"
    )


@require_POST
@needs(VIEW_PERMISSION, "events.add_drill")
def drill(request: HttpRequest) -> HttpResponse:
    live.start_drill(speed=2)
    messages.success(request, _("The drill has started."))
    return redirect("frontend:gas")


def _is_news(incident: Incident) -> bool:
    """By when its data last came, since a replay or a late batch may tell of a time long past."""
    shown_for = _REAL_ONE_SHOWN_FOR if incident.kind == "live" else _EXERCISE_SHOWN_FOR
    return timezone.now() < incident.revised_at + shown_for


def _context(incident: Incident | None, query: QueryDict) -> dict[str, Any]:
    form = ControlView(query)
    view, report = form.chosen(), _report(incident, query.get("report", ""))
    network = report.network if report else current_network()
    state: dict[str, Any] = {
        "frame": JAPAN,
        "clearedByClick": ["block"],
        "forms": {"view-form": view if report else None, "decide": None},
    }
    context: dict[str, Any] = {
        "incident": incident,
        "report": report,
        "network": network,
        "view_form": ControlView(initial=view),
        "decision_form": DecisionForm(),
        "faults": faults_in(form),
        "state": state,
    }
    if network:
        state |= _on_the_ground(network)
        context["tags"] = [_("Generated network")] if network.summary["is_generated"] else []
    if network and not report and view["layer"] == "amplification":
        state["tiles"] = tiles_url("gas-ground-tile", network.id, "amplification")
        context["layer"] = GROUND
    if incident and report:
        state |= {
            "event": incident.pk,
            "layer": view["layer"],
            "tiles": tiles_url(
                "gas-tile", incident.pk, report.number, view["layer"], v=report.created_at.timestamp()
            ),
        }
        context |= _report_context(incident, report, query, state) | {"layer": REPORT_LAYERS[view["layer"]]}
        context["tags"] += [incident.get_kind_display()] * (incident.kind != "live")
    return context


def _on_the_ground(network: Network) -> dict[str, Any]:
    return {
        "frame": network.summary["frame"],
        "outlines": reverse("frontend:gas-outlines", args=[network.id]),
    }


def _report(incident: Incident | None, number: str) -> live.GasReport | None:
    if not incident:
        return None
    is_earlier = (
        number.isascii()
        and number.isdigit()
        and len(number) < 9
        and 0 < int(number) < incident.latest_report.number
    )
    return (
        live.find_report(incident.pk, int(number))[1]
        if is_earlier
        else live.open_gas_report(incident.latest_report_id)
    )


def _report_context(
    incident: Incident, report: live.GasReport, query: QueryDict, state: dict[str, Any]
) -> dict[str, Any]:
    """It adds to `state`."""
    summary, decisions, cell = (
        report.summary,
        list(incident.decisions()),
        cell_in(report.network, query.get("at", "")),
    )
    standing = {decision.block: decision for decision in reversed(decisions)}
    blocks = {
        code: block | {"decision": standing.get(code), "outlook": outlook_of(block, summary)}
        for code, block in report.blocks.items()
    }
    figures = None if cell is None else report.cell(cell)
    block = blocks.get(figures["block"] if figures else query.get("block", ""))
    regulators = [row for row in report.regulators if block and row["block"] == block["code"]]
    state |= {
        "epicentre": summary["hypocentre"] and [summary["hypocentre"]["lat"], summary["hypocentre"]["lon"]],
        "ring": None if cell is None else report.network.centre_of(cell),
        "markers": [*map(partial(_sensor_marker, block), regulators)]
        if block
        else [_block_marker(each) for each in blocks.values() if each["outlook"] != ESTIMATED_LOW],
    }
    if block:
        state |= {"picked": block["code"], "frame": block["frame"], "closestZoom": 14}
        state["forms"]["decide"] = {
            "subject": f"{incident.pk} {block['code']}",
            "incident": incident.pk,
            "report": report.number,
            "block": block["code"],
        }
    return {
        "summary": summary,
        "tally": [_tally(advice, summary) for advice in ADVICE_COLOURS],
        "notices": [*kind_notices(incident.kind), *wording.notices(summary)],
        "is_latest": report.id == incident.latest_report_id,
        "blocks": blocks.values(),
        "picked": block,
        "cell": figures,
        "regulators": regulators,
        "still_open": [row for row in regulators if row["valve"] != "closed"],
        "decisions": decisions,
    }


def _tally(advice: str, summary: dict[str, Any]) -> _Tally:
    blocks = summary["advice"][advice]
    estimated = summary["likely"].get(advice, 0)
    is_weak = wording.rests_on_a_whole_estimate(summary) and not any(summary["likely"].values())
    if not blocks:
        colour = f"likely_{advice}" if estimated else "empty"
    elif advice == "unknown" and is_weak:
        colour = ESTIMATED_LOW
    else:
        colour = advice
    return _Tally(advice, blocks, estimated, summary["customers"][advice], colour)


def _block_marker(block: dict[str, Any]) -> dict[str, Any]:
    south, west, north, east = block["frame"]
    return {
        "position": [(south + north) / 2, (west + east) / 2],
        "text": block["code"],
        "advice": block["outlook"],
    }


def _sensor_marker(block: dict[str, Any], row: dict[str, Any]) -> dict[str, Any]:
    si_cm_s = row["si_cm_s"]
    level = live.level_of(block, si_cm_s or 0) or (
        "unknown" if si_cm_s is None or row["is_stale"] else "continue"
    )
    return {
        "position": [row["lat"], row["lon"]],
        "text": "?" if si_cm_s is None else f"{int(si_cm_s)}",
        "advice": level,
    }
