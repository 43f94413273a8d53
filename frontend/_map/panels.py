"""Everything that the map page shows for one address."""

import json
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from hazard.events.figures import EXPOSURE, View
from hazard.events.models import Event
from hazard.events.readings.tsunami_rules import Episode
from hazard.events.reports import wording
from hazard.events.reports.published import PublishedReport, open_report
from hazard.events.reports.situation import Situation, situation_of
from hazard.inventory.places import Area, areas_by_code
from hazard.inventory.territory import Territory
from hazard.runtime.inputs import faults_in
from hazard.science import scale

from .._archive import archive_examples
from .._base_maps import base_maps
from .._conditions import data_layers, described_leader, described_methods
from .._drawing.layer_form import LayerForm
from .._drawing.layers import Layer
from .._regions import PartRow, RegionRow, are_by_methods, column_heading, ward_rows
from .._report_urls import picture_url
from .._sheet.content import sheet_of
from .._sheet.layout import fitted
from . import stations
from .area import area_context, chooser, with_region
from .felt_panel import felt_panel
from .picking import Pick, pick
from .script_state import map_state, polling_state, report_state
from .selection import Selection
from .shapes import Shape, inside
from .state import EventSearchForm, MapForm
from .tables import chosen_columns, region_table
from .timeline import timeline

_STATIONS_LISTED, _TOWNS_NAMED = 50, 8


def panel_context(selection: Selection, search: EventSearchForm, query: QueryDict) -> dict[str, Any]:
    event = selection.event
    view_form = MapForm(query)
    view = view_form.chosen()
    territory = view["region"] or Territory()
    report = _report(event, view["report"])
    if view["report"] and report and report.number != view["report"]:
        view_form.add_error("report", _("There is no such report. This is the latest."))
    layer_form = LayerForm(query, report)
    layer, felt_layer = layer_form.chosen_layer(), layer_form.chosen_felt_layer()
    picked = pick(report, layer, view)
    filters = {field.name for field in search.visible_fields() if query.get(field.name)}
    numbers = tuple(event.reports.values_list("number", flat=True)) if event else ()
    situation = situation_of(report, territory) if report else None
    state = polling_state(selection, search) | map_state(selection, territory, layer, felt_layer, picked)
    if event and situation:
        state |= report_state(selection, event, situation, layer, felt_layer) | {"reports": numbers}
    context = view_context(view, layer_form, picked) | {
        "selection": selection,
        "event": event,
        "report": report,
        "felt_layer": felt_layer,
        "felt": felt_panel(event, felt_layer, picked) if event and report else None,
        "search": search,
        "faults": faults_in(view_form, layer_form),
        "is_searching": bool(filters),
        "has_filters": bool(filters - {"place"}),
        "search_faults": faults_in(search),
        "notices": wording.notices(event) if event else [],
        "tsunami": selection.tsunami,
        "archive_examples": archive_examples(),
        "map_state": json.dumps(state),
        "timeline": report and timeline(report.event_id, numbers, report.number, get_language()),
    }
    if not event or not situation:
        return context
    return context | report_context(event, situation, selection.tsunami, layer, picked, view)


def view_context(view: dict[str, Any], layer_form: LayerForm, picked: Pick) -> dict[str, Any]:
    """What the area's chooser and the map's controls need, with a report or without."""
    territory = view["region"] or Territory()
    return {
        "view": view,
        "territory": territory,
        "chooser": chooser(territory),
        "wider_area": picked.area and with_region(territory, picked.area),
        "base_maps": base_maps(),
        "layer": layer_form.chosen_layer(),
        "layer_form": layer_form,
        "picked": picked,
    }


def _report(event: Event | None, number: int | None) -> PublishedReport | None:
    if not event or not event.latest_report_id:
        return None
    chosen = number and event.reports.filter(number=number).values_list("pk", flat=True).first()
    return open_report(chosen or event.latest_report_id)


def report_context(
    event: Event,
    situation: Situation,
    tsunami: Episode | None,
    layer: Layer,
    picked: Pick,
    view: dict[str, Any],
) -> dict[str, Any]:
    report = situation.report
    territory = situation.territory
    summary = report.summary
    problems = stations.with_problems(situation, get_language())
    is_latest = report.id == event.latest_report_id
    columns = chosen_columns(report, layer, view["sort"])
    city = territory.areas[0] if len(territory.codes) == 1 else None
    return area_context(situation, layer) | {
        "summary": summary,
        "is_latest": is_latest,
        "notices": wording.report_notices(event, summary, is_latest=is_latest),
        "caveats": wording.caveats(summary, report.estimate.conditions),
        "explanations": wording.best_estimate_notes(report.estimate.conditions),
        "leader": described_leader(report),
        "shows_methods": are_by_methods(columns),
        "layer_title": layer.title(report),
        "method_shown": wording.method_name(layer.methods(report)[0]) if layer.method else _("All methods"),
        "region": RegionRow(report, picked.area, layer.view) if picked.area else None,
        "drawn": _drawn(report, picked.shape, layer) if picked.shape else None,
        "wards": ward_rows(report, picked.area, layer.view, columns) if picked.area else [],
        "own_wards": ward_rows(report, city, layer.view, columns) if city and city.prefecture else [],
        "narrow_headings": [column_heading(figure, layer.view, is_narrow=True) for figure in columns],
        "table": region_table(situation, layer, view, columns),
        "exposure": [
            (name, situation.texts(View(at_least=name)).of(EXPOSURE)) for name in reversed(scale.CLASSES[1:])
        ],
        "methods": described_methods(report, situation.figures),
        "data_layers": data_layers(report),
        "problem_stations": problems[:_STATIONS_LISTED],
        "more_problem_stations": max(len(problems) - _STATIONS_LISTED, 0),
        "area_query": urlencode({"region": territory.key}, safe=",") if territory.key else "",
        "sheet": fitted(sheet_of(event, situation, tsunami)),
        "picture": picture_url(situation),
    }


def _drawn(report: PublishedReport, shape: Shape, layer: Layer) -> dict[str, Any]:
    found = inside(report, shape)
    area = Area("drawn shape", shape.title, shape.title)
    return {
        "row": PartRow(report, area, layer.view, found.figures, found.observed_class),
        "has_land": bool(found.cell_count),
        "towns": [areas_by_code()[code].local_name for code in found.towns[:_TOWNS_NAMED]],
        "more_towns": max(len(found.towns) - _TOWNS_NAMED, 0),
    }
