"""The reader's area on the map page: its chooser, its sentence, and what stands under that."""

from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from hazard.events.estimation.scenarios import range_warnings
from hazard.events.figures import BEST_DEATHS, BEST_EVACUEES
from hazard.events.models import Report
from hazard.events.reports import situation_texts, wording
from hazard.events.reports.figure_texts import FigureText
from hazard.events.reports.published import open_report
from hazard.events.reports.situation import SilentStation, Situation, situation_of
from hazard.inventory.datasets import recent_dataset
from hazard.inventory.places import Area, areas_by_code, successors
from hazard.inventory.territory import WHOLE_NATION, Territory

from .._drawing.layers import Layer
from .._regions import RegionRow, ranked_rows, situation_row

_TOWNS_IN_BRIEF = 8
_SILENT_TOWNS_IN_VIEW, _SILENT_STATIONS_LISTED = 6, 100


class Choice(NamedTuple):
    area: Area
    is_chosen: bool


class SilentLine(NamedTuple):
    name: str
    town: Area | None
    state: str
    position: str


def chooser(territory: Territory) -> dict[str, Any]:
    """Every prefecture, and the towns of those that the area lies in."""
    return _chooser(recent_dataset().uuid, territory)


@lru_cache(maxsize=256)
def _chooser(dataset: UUID, territory: Territory) -> dict[str, Any]:
    own = territory.prefecture_codes
    merged = successors()
    areas = [area for code, area in sorted(areas_by_code().items()) if code and code not in merged]
    towns = [area for area in areas if area.prefecture and area.prefecture.code in own]
    is_narrowed = territory.codes != tuple(own) and not territory.is_nation
    return {
        "dataset": dataset,
        "key": address_of(territory),
        "prefectures": [Choice(area, own == [area.code]) for area in areas if not area.prefecture],
        "towns": [Choice(area, is_narrowed and territory.holds(area.code)) for area in towns],
        "whole_prefectures": ",".join(own),
        "spans_prefectures": len(own) > 1,
        "is_narrowed": is_narrowed,
    }


def address_of(territory: Territory) -> str:
    return territory.key or WHOLE_NATION


def with_region(territory: Territory, area: Area) -> str:
    """The address of the area with one more region in it. Blank if it has that one already."""
    return "" if territory.holds(area.code) else Territory.from_text(f"{territory.key},{area.code}").key


def area_context(situation: Situation, layer: Layer) -> dict[str, Any]:
    row = situation_row(situation, layer.view)
    return {
        "own": row,
        "sentence": situation_texts.sentence(situation),
        "key_figures": _key_figures(row),
        "worst_rows": ranked_rows(situation, _TOWNS_IN_BRIEF),
        "area_groups": situation.area_groups,
        "doubts": [
            *wording.stronger_rejection_notes(situation.report.summary),
            situation_texts.unheard_note(situation),
            *range_warnings(situation.report.estimate.conditions),
        ],
        "elsewhere": situation_texts.elsewhere(situation),
        "is_out_of_reach": situation_texts.is_out_of_reach(situation),
        "silent": _silent(situation.silent_stations) if situation.silent_stations else None,
        "changes": _changes(situation),
    }


def _key_figures(row: RegionRow) -> dict[str, FigureText]:
    """By the ids of their elements."""
    people, destroyed, partly_destroyed = row.texts.headline
    lesser = row.texts.lesser
    if not row.texts.has_best_estimate:
        return {"people": people, "destroyed": destroyed, "partly_destroyed": partly_destroyed, **lesser}
    others = {key: lesser[key] for key in (BEST_EVACUEES.key, BEST_DEATHS.key) if key in lesser}
    return {"people": people, "destroyed": destroyed, **others}


def _silent(stations: list[SilentStation]) -> dict[str, Any]:
    areas = areas_by_code()
    towns = situation_texts.silent_town_names(stations)
    return {
        "heading": situation_texts.silent_heading(stations),
        "towns": towns[:_SILENT_TOWNS_IN_VIEW],
        "more_towns": max(len(towns) - _SILENT_TOWNS_IN_VIEW, 0),
        "lines": [
            SilentLine(
                each.name,
                areas[each.town] if each.town else None,
                situation_texts.silent_state(each),
                f"{each.lat:.4f},{each.lon:.4f}",
            )
            for each in stations[:_SILENT_STATIONS_LISTED]
        ],
        "more_lines": max(len(stations) - _SILENT_STATIONS_LISTED, 0),
    }


def _changes(situation: Situation) -> dict[str, Any] | None:
    """None for a first report."""
    report = situation.report
    earlier = Report.objects.filter(event=report.event_id, number__lt=report.number).order_by("-number")
    if not (earlier_id := earlier.values_list("pk", flat=True).first()):
        return None
    before = situation_of(open_report(earlier_id), situation.territory)
    return {"since": before.report.number, "all": situation_texts.changes(before, situation)}
