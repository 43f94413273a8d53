"""The part of an alert that gives an officer's detail: damage, casualties, needs and their ranges."""

from collections.abc import Iterator, Sequence

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from hazard.events.figures import EXPOSURE, View
from hazard.events.reports import wording
from hazard.events.reports.area_texts import area_groups, area_lines, areas_heading
from hazard.events.reports.count_texts import about
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.local_texts import local_shaking, people_unheard, why_no_estimate
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.region_texts import has_destroyed, region_texts, worst_hit
from hazard.events.reports.situation import situation_of
from hazard.events.reports.situation_texts import silent_line
from hazard.events.reports.wording import labelled
from hazard.inventory.places import areas_by_code
from hazard.inventory.territory import Territory
from hazard.science import scale

_MUNICIPALITIES_NAMED = 5
_AREAS_NAMED = 12
_SILENT_STATIONS_NAMED = 10


def officers_lines(report: PublishedReport, codes: Sequence[str]) -> list[str]:
    alert = wording.alert_line(report.summary)
    lines = [alert] if alert else []
    for code in codes:
        lines += ["", _area_section(report, code, get_language())]
    conditions = report.estimate.conditions
    return [
        *lines,
        "",
        *wording.caveats(report.summary, conditions),
        *wording.best_estimate_notes(conditions),
    ]


@kept_with_the_report(most=4096)
def _area_section(report: PublishedReport, code: str, language: str) -> str:
    """`language` is the active one, and is here for the cache."""
    return "\n  ".join([f"■ {areas_by_code()[code].full_name}", *_area_lines(report, code)])


def _area_lines(report: PublishedReport, code: str) -> Iterator[str]:
    figures = report.figures(code)
    texts = region_texts(report, code)
    if observed := report.observed_class(code):
        yield labelled(_("Highest observed intensity"), wording.class_label(observed))
    if silent := situation_of(report, Territory((code,))).silent_stations:
        yield silent_line(silent, _SILENT_STATIONS_NAMED)
    if groups := area_groups(report.summary, code):
        yield _heading(areas_heading())
        yield from (f"- {line}" for line in area_lines(groups, _AREAS_NAMED))
    if figures["max_estimated_intensity"] is None or local_shaking(report, code).intensity_class is None:
        yield why_no_estimate(report, code).text
        yield from (counted.line for counted in texts.in_view)
        return
    highest = scale.class_of(figures["max_estimated_intensity"])
    yield labelled(_("Highest estimated intensity"), wording.class_label(highest))
    top = scale.CLASSES.index(highest)
    classes = scale.CLASSES[top : max(min(top, scale.CLASSES.index("5-")) - 1, 0) : -1]
    for name in classes:
        yield region_texts(report, code, View(at_least=name)).of(EXPOSURE).line
    _people, *damage = texts.in_view
    yield from (each.line for each in damage)
    yield from (labelled(*each) for each in texts.after_survey)
    if unheard := people_unheard(report, code):
        yield labelled(
            _("People with no estimate, where it may have shaken strongly"), about(unheard, "people")
        )
    towns = [town for town in worst_hit(report, code)[:_MUNICIPALITIES_NAMED] if town != code]
    if worst := [town for town in towns if has_destroyed(report, town)]:
        yield _heading(_("Worst-hit municipalities"))
        yield from (_municipality_line(report, town) for town in worst)
    if texts.secondary:
        yield _heading(_("Needs"))
        yield from (f"- {each.line}" for each in texts.secondary)


def _municipality_line(report: PublishedReport, code: str) -> str:
    intensity = report.figures(code)["max_estimated_intensity"]
    shaking = (
        "" if intensity is None else _("est. %(intensity)s") % {"intensity": wording.class_label(intensity)}
    )
    _people, destroyed, _partly = region_texts(report, code).headline
    name = wording.with_aside(areas_by_code()[code].local_name, shaking)
    return f"- {name} {labelled(destroyed.heading, destroyed.in_full)}"


def _heading(text: str) -> str:
    return labelled(text, "").rstrip()
