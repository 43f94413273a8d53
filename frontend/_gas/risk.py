"""The page of long-term risk."""

from typing import Any

import numpy as np
from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from hazard.gas import risk, wording
from hazard.gas.models import VIEW_PERMISSION, Mesh, RiskMap
from hazard.gas.slow_tasks import request_work
from hazard.runtime.inputs import faults_in
from hazard.science.long_term import MODELS, SI_LEVELS_CM_S

from .._chart import Axis, Line, chart
from .._drawing.framing import JAPAN
from .._views.private import live_page, needs
from .forms import PeriodForm, RiskView, cell_in, tiles_url
from .layers import RISK_LAYERS

_MAPS_LISTED = 12
_TABLED_SI_CM_S = np.array([30, 60, 100])


@require_safe
@needs(VIEW_PERMISSION)
def page(request: HttpRequest, id: int | None = None) -> HttpResponse:
    recent = list(RiskMap.objects.light()[:_MAPS_LISTED])
    shown = get_object_or_404(RiskMap.objects.light(), pk=id) if id else next(iter(recent), None)
    maps = {each: risk.progress_of(each) for each in (*recent, shown) if each}
    mesh_id, costs = Mesh.objects.aggregate(last=Max("pk"))["last"], risk.current_costs()
    numbers = (value for value in vars(costs).values() if isinstance(value, float))
    version = (
        f"{mesh_id}.{hash((*numbers, bool(costs.source), *((each.pk, done) for each, done in maps.items())))}"
    )
    about = {"maps": maps.items(), "shown": shown, "progress": maps.get(shown), "mesh_id": mesh_id}
    return live_page(request, "frontend/gas/risk.html", version, lambda: about | _context(shown, request.GET))


@require_POST
@needs(VIEW_PERMISSION, "gas.add_riskmap")
def start(request: HttpRequest) -> HttpResponse:
    form = PeriodForm(request.POST)
    try:
        if not form.is_valid():
            raise ValueError(" ".join(faults_in(form)))
        risk_map = risk.start_risk_map(**form.cleaned_data)
    except ValueError as error:
        messages.error(request, _("The map was not started.") + f" {error}")
        return redirect("frontend:gas-risk")
    request_work(risk_map.pk)
    return redirect("frontend:gas-risk", risk_map.pk)


def _context(shown: RiskMap | None, query: QueryDict) -> dict[str, Any]:
    form = RiskView(query)
    view = form.chosen()
    state: dict[str, Any] = {"frame": JAPAN, "forms": {"view-form": None}}
    context: dict[str, Any] = {
        "view_form": RiskView(initial=view),
        "period_form": PeriodForm(initial={"start_year": timezone.localdate().year, "period_years": 100}),
        "presets": [f"{100 * each:g}" for each in risk.PRESET_PROBABILITIES],
        "faults": faults_in(form),
        "state": state,
    }
    if not shown or not shown.is_ready:
        return context
    published = risk.open_risk(shown.pk)
    network, cell = published.network, cell_in(published.network, query.get("at", ""))
    state |= {
        "frame": network.summary["frame"],
        "outlines": reverse("frontend:gas-outlines", args=[network.id]),
        "event": shown.pk,
        "layer": f"{view['layer']} {view['percent']}",
        "tiles": tiles_url(
            "gas-risk-tile", shown.pk, view["layer"], percent=view["percent"], v=shown.created_at.timestamp()
        ),
        "lines": [
            [*each.outline, each.outline[0]]
            for each in published.occurrences
            if view["sources"] and each.model != "area"
        ],
        "forms": {"view-form": view},
        "picked": query.get("block"),
        "clearedByClick": ["block"],
    }
    if cell is not None:
        state["ring"] = network.centre_of(cell)
        context["site"] = _site(published, cell, view["percent"] / 100)
    chance = _("%(percent)g%% in %(years)d years") % {"percent": view["percent"], "years": shown.period_years}
    return context | {
        "risk": published.document(),
        "chance": chance,
        "layer": RISK_LAYERS[view["layer"]],
        "tags": [chance] * (view["layer"] in ("surface", "bedrock"))
        + [_("Generated network")] * network.summary["is_generated"],
        "occurrences": sorted(
            published.occurrences, key=lambda each: (each.model == "area", -each.probability)
        ),
    }


def _site(published: risk.PublishedRisk, cell: int, probability: float) -> dict[str, Any]:
    curves, cells, network = published.curves_at(cell), np.array([cell]), published.network
    lines = [
        Line(_("Surface"), SI_LEVELS_CM_S, curves.probability(SI_LEVELS_CM_S, at_surface=True)),
        Line(_("Bedrock"), SI_LEVELS_CM_S, curves.probability(SI_LEVELS_CM_S)),
        *(
            Line(wording.model_label(name), SI_LEVELS_CM_S, curves.probability(SI_LEVELS_CM_S, model=n), True)
            for n, name in enumerate(MODELS)
        ),
    ]
    x_axis = Axis("SI (cm/s)", {si: f"{si:g}" for si in (3, 10, 30, 60, 100, 300)})
    y_axis = Axis(_("Chance of exceeding it (%)"), {p / 100: f"{p:g}" for p in (0.01, 0.1, 1, 10, 100)})
    (breaks,) = published.breaks(cells).tolist()
    return {
        "block": network.summary["blocks"][network.block[cell]]["code"],
        "amplification": 10 ** float(network.log_amplification[cell]),
        "si_cm_s": float(published.si_cm_s(cells, probability)[0]),
        "breaks": None if np.isnan(breaks) else breaks,
        "chart": chart(x_axis, y_axis, lines),
        "levels": _TABLED_SI_CM_S.tolist(),
        "grounds": [
            {
                "label": label,
                "probabilities": curves.probability(_TABLED_SI_CM_S, at_surface=at_surface).tolist(),
                "shares": list(
                    zip(
                        map(wording.model_label, MODELS),
                        curves.shares(_TABLED_SI_CM_S, at_surface=at_surface).tolist(),
                        strict=True,
                    )
                ),
            }
            for label, at_surface in ((_("Surface"), True), (_("Bedrock"), False))
        ],
    }
