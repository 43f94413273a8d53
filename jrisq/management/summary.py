"""An estimate as text for a terminal."""

from collections.abc import Iterator

from hazard.events.estimation.estimates import Estimate
from hazard.events.report_types import Summary, is_preliminary, is_scenario
from hazard.events.reports.area_texts import area_groups, area_lines, areas_heading
from hazard.events.reports.count_texts import about, notation_for
from hazard.events.reports.documents import worst_hit
from hazard.events.reports.region_texts import RegionTexts
from hazard.events.reports.rounding import damage_text, exposure_range, two_digits
from hazard.events.reports.scenario_texts import scenario_caveats, scenario_facts, scenario_notice
from hazard.events.reports.tsunami_texts import tsunami_notes
from hazard.events.reports.wording import (
    alert_line,
    best_estimate_caveats,
    best_estimate_notes,
    class_label,
    deaths,
    disclaimer,
    event_title,
    has_jma_data,
    jma_credit,
    jst,
    labelled,
    land_share,
    listed,
    over_8,
    preliminary_notices,
    source_facts,
    with_aside,
)
from hazard.inventory.places import areas_by_code
from hazard.science import scale

from .._terminal import Cell, is_japanese, say, word
from .base import name_of

_MUNICIPALITIES_SHOWN = 10
_AREAS_SHOWN = 30


def summary_lines(estimate: Estimate, kind: str) -> Iterator[str]:
    summary = estimate.summary
    leading = estimate.conditions.get("best_estimate")
    if kind == "drill":
        yield "DRILL: this is not a real earthquake."
    yield from tsunami_notes(summary)
    yield from preliminary_notices(summary)
    yield from _scenario_heading(estimate) if is_scenario(summary) else _heading(summary)
    if summary["buildings"] is None and is_preliminary(summary):
        yield "\nNo estimate: JMA's areas could not be placed."
    elif summary["buildings"] is None:
        yield "\nNo estimate: no cell of the mesh is within the stations' reach."
    else:
        yield from _people(summary)
        yield from _best_estimate(summary) if leading else _by_methods(summary)
        yield from _worst_hit(estimate)
        if leading:
            yield from _by_methods(summary)
            yield ""
            yield from best_estimate_caveats(leading)
            yield from best_estimate_notes(estimate.conditions)
    yield f"\n{_provenances(estimate)}"
    if has_jma_data(summary):
        yield jma_credit()
    yield disclaimer()


def _provenances(estimate: Estimate) -> str:
    layers = []
    for kind, layer in estimate.summary["dataset"]["layers"].items():
        provenance = f"{word(layer['provenance'])} {land_share(layer)}".strip()
        layers.append(with_aside(word(kind), provenance) if is_japanese() else f"{kind} {provenance}")
    return labelled(name_of(estimate.dataset), listed(layers))


def _scenario_heading(estimate: Estimate) -> Iterator[str]:
    yield scenario_notice()
    yield f"{event_title(estimate.summary)} · {source_facts(estimate.summary)}"
    yield scenario_facts(estimate.conditions)
    yield from scenario_caveats(estimate.conditions)


def _depth(depth_km: float | None) -> str:
    if depth_km is None:
        return word("depth unknown")
    if depth_km == 0 and is_japanese():  # JMA's telegrams code ごく浅い as 0
        return word("very shallow")
    return say(f"depth {depth_km:g} km")


def _heading(summary: Summary) -> Iterator[str]:
    time, source, stations = summary["origin_time"], summary["hypocentre"], summary["stations"]
    facts = [jst(time) if time else word("Time unknown")]
    if source:
        facts.append(source["name"] if is_japanese() else source["name_en"] or source["name"])
        unmeasured = over_8() if source.get("is_over_8") else word("magnitude unknown")
        facts.append(unmeasured if source["magnitude"] is None else f"M{source['magnitude']}")
        facts.append(_depth(source["depth_km"]))
    yield ("　" if is_japanese() else ", ").join(filter(None, facts))
    yield f"Highest observed intensity: class {_class(summary['max_intensity_class'])}"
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


def _people(summary: Summary) -> Iterator[str]:
    yield f"\nPeople at each class or above ({summary['population']} population)"
    for name in reversed(scale.CLASSES[1:]):
        people = Cell(about(summary["exposure"][name], "people"))
        yield f"  {_class(name):<12}{people:>12}   {_people_range(summary, name)}".rstrip()
    yield f"  {word('no estimate'):<12}{Cell(about(summary['no_estimate']['people'], 'people')):>12}"


def _people_range(summary: Summary, class_name: str) -> str:
    ranges = summary.get("ranges")
    if not (ranges and exposure_range(summary, class_name)):
        return ""
    ends = list(map(two_digits, ranges["exposure"][class_name]))
    return notation_for(ends, "people").span(ends)


def _best_estimate(summary: Summary) -> Iterator[str]:
    texts = RegionTexts(summary, summary)
    _shaken, *losses = texts.in_view
    yield "\nBest estimate (90 % range)"
    yield from (f"  {each.line}" for each in losses)
    yield f"  {alert_line(summary)}"
    yield "\nNeeds and outages"
    yield from (f"  {each.line}" for each in texts.secondary)


def _worst_hit(estimate: Estimate) -> Iterator[str]:
    heading, width = ("Dwellings destroyed", 26) if estimate.sums.best else ("Destroyed", 18)
    class_width, people_width = 6, 14
    if is_japanese():  # its figures carry their units
        class_width, people_width, width = 9, 21, width + 8
    yield (
        f"\n{word('Worst hit'):<32}{word('Class'):>{class_width}}"
        f"{word('People at 5-'):>{people_width}}{word(heading):>{width}}"
    )
    for row in worst_hit(estimate.sums, _MUNICIPALITIES_SHOWN):
        highest = _class(scale.class_of(row["max_estimated_intensity"] or 0))
        name = Cell(areas_by_code()[row["code"]].full_name if is_japanese() else row["name_en"])
        people, destroyed, _partly = RegionTexts(estimate.summary, row, row["code"]).headline
        yield (
            f"  {row['code']} {name:<24}{highest:>{class_width}}"
            f"{Cell(people.text):>{people_width}}{Cell(destroyed.with_range):>{width}}"
        )


def _by_methods(summary: Summary) -> Iterator[str]:
    has_best_estimate = "best_estimate" in summary
    yield ""
    if has_best_estimate:
        yield "For comparison, by the published methods, which count buildings of every use"
    yield f"{word('Buildings'):<26}{word('Destroyed'):>12}{word('Partly destroyed'):>18}"
    for method, damage in summary["damage"].items():
        destroyed = Cell(about(damage["destroyed"], "buildings"))
        partly = Cell(about(damage["partly_destroyed"], "buildings"))
        yield f"  {method:<24}{destroyed:>12}{partly:>18}"
    if deaths(summary):
        destroyed = Cell(damage_text(summary, "destroyed"))
        partly = Cell(damage_text(summary, "partly_destroyed"))
        yield f"  {word('90 % range'):<20}{destroyed:>16}{partly:>18}"
    if deaths(summary) and not has_best_estimate:
        yield f"\nDeaths from collapse, to an order of magnitude: {deaths(summary)}"
        yield f"Alert level: {word(str(summary['alert_level']))}"


def _class(name: str | None) -> Cell:
    return Cell(class_label(name) if name and is_japanese() else name)
