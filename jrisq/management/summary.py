"""An estimate as text for a terminal."""

from collections.abc import Iterator
from datetime import datetime

from hazard.events.estimation.estimates import Estimate
from hazard.events.figures import View, count_figures
from hazard.events.report_types import Summary, is_preliminary
from hazard.events.reports.area_texts import area_groups, area_lines, areas_heading
from hazard.events.reports.documents import worst_hit
from hazard.events.reports.figure_texts import figure_text
from hazard.events.reports.rounding import approximate, damage_text, exposure_range
from hazard.events.reports.tsunami_texts import tsunami_notes
from hazard.events.reports.wording import (
    deaths,
    has_jma_data,
    jma_credit,
    land_share,
    over_8,
    preliminary_notices,
)
from hazard.science import scale

_MUNICIPALITIES_SHOWN = 10
_AREAS_SHOWN = 30


def summary_lines(estimate: Estimate, kind: str) -> Iterator[str]:
    summary = estimate.summary
    if kind == "drill":
        yield "DRILL: this is not a real earthquake."
    yield from tsunami_notes(summary)
    yield from preliminary_notices(summary)
    yield from _heading(summary)
    if summary["buildings"] is None and is_preliminary(summary):
        yield "\nNo estimate: JMA's areas could not be placed."
    elif summary["buildings"] is None:
        yield "\nNo estimate: no cell of the mesh is within the stations' reach."
    else:
        yield from _figures(summary)
        yield f"\n{'Worst hit':<32}{'Class':>6}{'People at 5-':>14}{'Destroyed':>18}"
        for row in worst_hit(estimate.sums, _MUNICIPALITIES_SHOWN):
            highest = scale.class_of(row["max_estimated_intensity"] or 0)
            yield (
                f"  {row['code']} {row['name_en']:<24}{highest:>6}"
                f"{approximate(row['exposure']['5-']):>14}{damage_text(row, 'destroyed'):>18}"
            )
    layers = summary["dataset"]["layers"].items()
    provenances = (f"{kind} {layer['provenance']} {land_share(layer)}".strip() for kind, layer in layers)
    yield f"\n{summary['dataset']['name']}: {', '.join(provenances)}"
    if has_jma_data(summary):
        yield jma_credit()
    yield "These are estimates from independent software, not from NIED or JMA."


def _heading(summary: Summary) -> Iterator[str]:
    time, source, stations = summary["origin_time"], summary["hypocentre"], summary["stations"]
    facts = [f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M} JST" if time else "Time unknown"]
    if source:
        facts.append(source["name_en"] or source["name"])
        unmeasured = over_8() if source.get("is_over_8") else "magnitude unknown"
        facts.append(unmeasured if source["magnitude"] is None else f"M{source['magnitude']}")
        facts.append("depth unknown" if source["depth_km"] is None else f"depth {source['depth_km']:g} km")
    yield ", ".join(filter(None, facts))
    yield f"Highest observed intensity: class {summary['max_intensity_class']}"
    if groups := area_groups(summary):
        yield areas_heading()
        yield from (f"  {line}" for line in area_lines(groups, _AREAS_SHOWN))
    if stations["used"] or stations["rejected"] or not groups:
        yield f"Stations: {stations['used']:,} used, {len(stations['rejected']):,} rejected"
    for station in stations["not_received"]:
        yield f"  not received, 5- or more: {station['station']} {station['name']}"
    if silent := stations["silent"]:
        strongest = "{intensity:.1f} at {station} {name}".format_map(silent[0]).strip()
        yield f"  known and silent, filled in: {len(silent):,}, up to {strongest}"


def _figures(summary: Summary) -> Iterator[str]:
    yield f"\nPeople at each class or above ({summary['population']} population)"
    for name in reversed(scale.CLASSES[1:]):
        people = approximate(summary["exposure"][name])
        yield f"  {name:<12}{people:>12}   {exposure_range(summary, name)}".rstrip()
    yield f"  {'no estimate':<12}{approximate(summary['no_estimate']['people']):>12}"
    yield f"\n{'Buildings':<26}{'Destroyed':>12}{'Partly destroyed':>18}"
    for method, damage in summary["damage"].items():
        destroyed, partly = approximate(damage["destroyed"]), approximate(damage["partly_destroyed"])
        yield f"  {method:<24}{destroyed:>12}{partly:>18}"
    if deaths(summary):
        destroyed, partly = damage_text(summary, "destroyed"), damage_text(summary, "partly_destroyed")
        yield f"  {'90 % range':<20}{destroyed:>16}{partly:>18}"
        yield f"\nDeaths from collapse, to an order of magnitude: {deaths(summary)}"
        yield f"Alert level: {summary['alert_level']}"
    for count in count_figures():
        if count.is_in(summary):
            written = figure_text(count, summary, View())
            yield f"{written.label}: {written.text}   {written.range}".rstrip()
