"""What a report says of one reader's area."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazard.inventory.places import NATION
from hazard.inventory.territory import Territory
from hazard.science import scale

from ..figures import View
from ..report_types import Figures, NotReceived, Silent
from .area_texts import AreaGroup, area_groups
from .keeping import kept_with_the_report
from .published import PublishedReport
from .region_texts import RegionTexts, worst_hit

_ALL_METHODS = View()


class SilentStation(NamedTuple):
    name: str
    town: str  # its code, or the nation's if it stands in none
    lat: float
    lon: float
    estimated_intensity: float | None  # None where JMA lists it as not received, and thinks it 5- or more


@dataclass(frozen=True)
class Situation:
    """It holds no words, so one serves every language."""

    report: PublishedReport
    territory: Territory

    @cached_property
    def figures(self) -> Figures:
        report = self.report
        if len(self.territory.codes) == 1:
            return report.figures(self.territory.key)
        is_held = np.array(list(map(self.territory.holds, report.grid.municipality_codes.tolist())))
        return report.parts.figures(report.grid.cells_in(is_held))

    @property
    def is_known(self) -> bool:
        return self.figures["buildings"] is not None

    def texts(self, view: View = _ALL_METHODS) -> RegionTexts:
        return RegionTexts(self.report.summary, self.figures, self.territory.key, view)

    @property
    def observed_class(self) -> str | None:
        if self.territory.is_nation:
            return self.report.summary["max_intensity_class"]
        return strongest(map(self.report.observed_class, self.territory.codes))

    @property
    def estimated_class(self) -> str | None:
        intensity = self.figures["max_estimated_intensity"]
        return None if intensity is None else scale.class_of(intensity)

    @property
    def highest_class(self) -> str | None:
        return strongest([self.observed_class, self.estimated_class])

    @cached_property
    def worst_towns(self) -> list[str]:
        """The codes of those with an estimate or a count, the worst first."""
        return list(filter(self.territory.holds, worst_hit(self.report)))

    @cached_property
    def silent_stations(self) -> list[SilentStation]:
        """Those that JMA lists as not received come first, and then the others, the strongest first."""
        return [station for station in _silent_stations(self.report) if self.territory.holds(station.town)]

    @property
    def area_groups(self) -> list[AreaGroup]:
        """JMA's areas in the prefectures that it lies in."""
        summary = self.report.summary.copy()
        if own := self.territory.prefecture_codes:
            summary["areas"] = [area for area in summary.get("areas", ()) if area["prefecture"] in own]
        return area_groups(summary, NATION)


@kept_with_the_report(most=32)
def situation_of(report: PublishedReport, /, territory: Territory) -> Situation:
    return Situation(report, territory)


def strongest(class_names: Iterable[str | None]) -> str | None:
    return max(filter(None, class_names), key=scale.CLASSES.index, default=None)


@kept_with_the_report(most=1)
def _silent_stations(report: PublishedReport) -> list[SilentStation]:
    stations = report.summary["stations"]
    silent = stations.get("silent", [])
    rows: list[NotReceived | Silent] = [*stations["not_received"], *silent]
    intensities = [*(None for _ in stations["not_received"]), *(row["intensity"] for row in silent)]
    towns = report.towns_at([row["lat"] for row in rows], [row["lon"] for row in rows])
    found = [
        SilentStation(row["name"] or row["station"], town, row["lat"], row["lon"], intensity)
        for row, town, intensity in zip(rows, towns, intensities, strict=True)
    ]

    def urgency(station: SilentStation) -> tuple[bool, float]:
        in_town = report.figures(station.town)["max_estimated_intensity"] or 0
        return station.estimated_intensity is None, station.estimated_intensity or in_town

    return sorted(found, key=urgency, reverse=True)
