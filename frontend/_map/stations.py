"""A report's stations for the map and the lists: observed, not received, rejected and silent."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from hazard.events.readings.placement import POSITION_FLAGS
from hazard.events.readings.rejections import stored_rejection
from hazard.events.report_types import NamedStation, OutOfLine, Rejection, Silent, StationRow
from hazard.events.reports.documents import station_rows
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.rounding import one_decimal
from hazard.events.reports.situation import Situation
from hazard.events.reports.wording import class_label
from hazard.formats.records import RejectionCode
from hazard.science import scale

# Readers give their reasons in English. Other languages get the gist, with the reason after it.
_GISTS: dict[RejectionCode, str] = {
    "disabled_station": gettext_lazy("The station is disabled"),
    "swapped_position": gettext_lazy("Latitude and longitude are swapped"),
    "unknown_station": gettext_lazy("The station's position is unknown"),
    "bad_position": gettext_lazy("The position is wrong"),
    "bad_time": gettext_lazy("The time is missing or wrong"),
    "bad_intensity": gettext_lazy("The intensity is wrong or ambiguous"),
    "bad_pgv_or_avs30": gettext_lazy("The PGV or AVS30 is wrong"),
    "unreadable": gettext_lazy("The row cannot be read"),
}


class Marker(NamedTuple):
    lat: float | None
    lon: float | None
    kind: str  # a class, "not-received", "rejected" or "silent"
    label: str
    title: str
    text: str

    @property
    def position(self) -> str:
        return f"{self.lat},{self.lon}"


def markers(report: PublishedReport) -> list[Marker]:
    """The most important first, since one that would overprint another is left out."""
    rows = station_rows(report.estimate)
    observed = sorted((r for r in rows if r["precision"] != "lower_bound"), key=lambda row: -row["intensity"])
    placed = [marker for marker in rejected(report) if marker.lat is not None]
    return [
        *not_received(report),
        *placed,
        *(_observed(row, remarks(row)) for row in observed),
        *silent(report),
    ]


@kept_with_the_report(most=16)
def with_problems(situation: Situation, language: str) -> list[Marker]:
    """Those in the reader's area, and those that could be anywhere. The silent have a list of their own."""
    report = situation.report
    found = [*rejected(report), *out_of_line(report)]
    return list(
        compress(found, are_in_area(situation, [each.lat for each in found], [each.lon for each in found]))
    )


def are_in_area(
    situation: Situation, lats: Sequence[float | None], lons: Sequence[float | None]
) -> list[bool]:
    """A station with no known position may be in any area."""
    towns = situation.report.towns_at(np.array(lats, float), np.array(lons, float))
    is_unplaced = np.isnan(np.array(lats, float)).tolist()
    return [
        unplaced or situation.territory.holds(town) for town, unplaced in zip(towns, is_unplaced, strict=True)
    ]


def not_received(report: PublishedReport) -> list[Marker]:
    text = _("Not received, thought to be 5− or more")
    rows = report.summary["stations"]["not_received"]
    return [Marker(row["lat"], row["lon"], "not-received", "?", _title(row), text) for row in rows]


def rejected(report: PublishedReport) -> list[Marker]:
    rows = report.summary["stations"]["rejected"]
    titles = [_title(row) or _("Row %(number)d") % {"number": row["row"]} for row in rows]
    return [
        Marker(row["lat"], row["lon"], "rejected", "!", title, rejection_text(row))
        for row, title in zip(rows, titles, strict=True)
    ]


def out_of_line(report: PublishedReport) -> list[Marker]:
    rows = report.summary["stations"].get("out_of_line", ())
    return [_observed(row, _doubts(row["expected_intensity"], is_kept=row["is_kept"])) for row in rows]


def silent(report: PublishedReport) -> list[Marker]:
    rows = report.summary["stations"].get("silent", ())
    return [Marker(row["lat"], row["lon"], "silent", "–", _title(row), silent_text(row)) for row in rows]


def silent_text(row: Silent) -> str:
    return _("Known, but sent nothing. Filled in at %(intensity)s.") % {
        "intensity": one_decimal(row["intensity"])
    }


def remarks(row: StationRow) -> list[str]:
    found = []
    if row["position_source"] == "disputed_code":
        found.append(_("Placed by its code, which is listed under another name"))
    elif row["position_source"] in POSITION_FLAGS:
        found.append(_("Placed roughly, from its name"))
    if verdict := row.get("out_of_line"):
        found += _doubts(row["expected_intensity"], is_kept=verdict == "kept")
    return found


def _doubts(expected_intensity: float, *, is_kept: bool) -> list[str]:
    words = {"intensity": one_decimal(expected_intensity)}
    return [
        _("Out of line with its neighbours, which suggest %(intensity)s") % words,
        _("It may be near the fault, so it counts in full")
        if is_kept
        else _("It counts for its own cell only"),
    ]


def rejection_text(row: Rejection) -> str:
    reason = row["reason"]
    if get_language() != "en":
        gist = _GISTS.get(stored_rejection(row).code, _GISTS["unreadable"])
        reason = f"{gist} ({reason})"
    return f"{_('Rejected')}: {reason}"


def _title(row: NamedStation) -> str:
    return " ".join(dict.fromkeys(filter(None, [row["name"], row["station"]])))


def _observed(row: StationRow | OutOfLine, notes: list[str]) -> Marker:
    name = scale.class_of(row["intensity"])
    text = f"{_('Observed intensity')}: {class_label(name)}"
    if row["precision"] == "measured":
        text += f" ({one_decimal(row['intensity'])})"
    text = " · ".join([text, *notes])
    return Marker(round(row["lat"], 4), round(row["lon"], 4), name, class_label(name), _title(row), text)
