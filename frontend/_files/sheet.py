"""The words and figures of a report's one-page summary, for the printable page and the PDF alike."""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from hazard.events.figures import DESTROYED, View
from hazard.events.models import Event
from hazard.events.readings.tsunami import tsunami_of
from hazard.events.reports import wording
from hazard.events.reports.area_texts import area_groups, area_lines, areas_heading
from hazard.events.reports.figure_texts import heading_of
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.rounding import approximate
from hazard.events.reports.tsunami_texts import TsunamiText, episode_text, tsunami_left_out
from hazard.inventory.places import areas_by_code
from hazard.science import scale

from .._conditions import data_credit, data_layers, described_methods
from .._regions import HEADLINE, RegionRow, nation_row, worst_hit_rows

# What fits on A4.
_MUNICIPALITIES, _PREFECTURES, _METHODS = 10, 4, 6
_AREAS = 4
_MUNICIPALITIES_IF_CROWDED = 5  # under a tsunami warning or JMA's areas; the prefectures go if it has both


class Table(NamedTuple):
    heading: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Sheet:
    tsunami: TsunamiText | None
    notices: tuple[str, ...]
    title: str
    lines: tuple[str, ...]
    headline: tuple[tuple[str, str], ...]
    side_tables: tuple[Table, ...]  # beside the map
    wide_tables: tuple[Table, ...]
    notes: tuple[str, ...]


def sheet_of(event: Event, report: PublishedReport) -> Sheet:
    summary, nation = report.summary, nation_row(report)
    observed, unknown = summary["max_intensity_class"], _("No estimate")
    is_latest = report.id == event.latest_report_id
    standing = event.get_status_display() if is_latest else _("Not the latest report")
    notices = wording.report_notices(event, summary, is_latest=is_latest)
    if tsunami := tsunami_of(event):
        notices.append(tsunami_left_out())
    areas = []
    if groups := area_groups(summary):
        areas = [f"{areas_heading()} · " + " · ".join(area_lines(groups, _AREAS))]
    tables = _region_tables(report, _MUNICIPALITIES_IF_CROWDED if tsunami or areas else _MUNICIPALITIES)
    if tsunami and areas:
        tables = tables[:1]
    about = [
        _("Report %(number)s") % {"number": report.number},
        standing,
        wording.jst(report.created_at, "%Y-%m-%d %H:%M:%S"),
        wording.station_count(summary),
    ]
    sources = ", ".join(f"{layer['name']}: {layer['provenance']}" for layer in data_layers(report))
    curves = "; ".join(f"{m['name']}: {m['reliability']}" for m in described_methods(report)[:_METHODS])
    return Sheet(
        tsunami=episode_text(tsunami) if tsunami else None,
        notices=tuple(notices),
        title=wording.event_title(summary),
        lines=(wording.source_facts(summary), " · ".join(about), *areas, *_outlook(report, nation)),
        headline=(
            (_("Highest observed intensity"), wording.class_label(observed) if observed else "-"),
            *(
                (each.label, (each.range or each.text) if nation.is_known else unknown)
                for each in nation.headline
            ),
        ),
        side_tables=(_exposure(report), _methods(report)) if nation.is_known else (),
        wide_tables=tables if nation.is_known else (),
        notes=(
            " ".join(wording.caveats(summary)),
            sources,
            curves,
            data_credit(report),
            " ".join([wording.jma_credit(), wording.disclaimer()]),
        ),
    )


def _outlook(report: PublishedReport, nation: RegionRow) -> list[str]:
    level = report.summary.get("alert_level")
    outlook = [(_("Alert level"), wording.alert_label(level))] if level else []
    outlook += [(each.label, each.with_range) for each in nation.lesser_figures.values()]
    return [" · ".join(map(": ".join, facts)) for facts in (outlook, nation.after_survey) if facts]


def _exposure(report: PublishedReport) -> Table:
    summary = report.summary
    rows = [
        (wording.people_at(name), wording.people_by_class(summary, name)) for name in scale.CLASSES[:2:-1]
    ]
    rows.append((_("People with no estimate"), approximate(summary["no_estimate"]["people"])))
    return Table((wording.population_used(summary), ""), tuple(rows))


def _methods(report: PublishedReport) -> Table:
    methods = described_methods(report)
    rows = [
        (method["name"], method["destroyed"], method["partly_destroyed"]) for method in methods[:_METHODS]
    ]
    if len(methods) > _METHODS:
        rows[-1] = (_("and %(count)d more") % {"count": len(methods) - _METHODS + 1}, "", "")
    return Table((_("Method"), _("Destroyed"), _("Partly destroyed")), tuple(rows))


def _region_tables(report: PublishedReport, municipalities: int) -> tuple[Table, ...]:
    prefectures = [RegionRow(report, area) for code, area in areas_by_code().items() if len(code) == 2]
    worst = sorted(
        (row for row in prefectures if row.is_known),
        key=lambda row: row.sort_key(DESTROYED.key),
        reverse=True,
    )
    return (
        _regions(_("Worst-hit municipalities"), worst_hit_rows(report, municipalities)),
        _regions(_("Worst-hit prefectures"), worst[:_PREFECTURES]),
    )


def _regions(title: str, rows: list[RegionRow]) -> Table:
    heading = (title, _("Estimated intensity"), *(heading_of(figure, View()) for figure in HEADLINE))
    cells = (
        (row.area.full_name, wording.class_label(row.intensity or 0), *(each.text for each in row.headline))
        for row in rows
    )
    return Table(heading, tuple(cells))
