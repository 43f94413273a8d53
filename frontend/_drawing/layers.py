"""What a map layer shows, the steps of its colours, and its legend."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from hazard.events.reports.published import PublishedReport
from hazard.events.reports.wording import class_label, method_name, people_at
from hazard.science import scale

from .palette import CLASS_COLOURS, DAMAGE_COLOURS, PEOPLE_COLOURS, UNCERTAINTY_COLOURS

QUANTITIES = {
    "intensity": _("Estimated intensity"),
    "exposure": _("Exposed population"),
    "destroyed": _("Buildings destroyed"),
    "partly_destroyed": _("Partly destroyed"),
    "destroyed_ratio": _("Share destroyed"),
    "partly_destroyed_ratio": _("Share partly destroyed"),
    "intensity_sd": _("Uncertainty of intensity (σ)"),
}
LEVELS = {"mesh": _("250 m cells"), "municipality": _("Municipalities"), "prefecture": _("Prefectures")}

_PEOPLE_STEPS = {
    "mesh": (10, 30, 100, 300, 1000),
    "municipality": (1000, 10_000, 30_000, 100_000, 300_000),
    "prefecture": (10_000, 100_000, 300_000, 1_000_000, 3_000_000),
}
_BUILDING_STEPS = {
    "mesh": (0.1, 0.3, 1, 3, 10),
    "municipality": (1, 10, 100, 1000, 10_000),
    "prefecture": (10, 100, 1000, 10_000, 100_000),
}
_RATIO_STEPS = (0.001, 0.01, 0.03, 0.1, 0.3)
_SD_STEPS = (0.2, 0.3, 0.35, 0.4, 0.5)


class LegendEntry(NamedTuple):
    colour: str
    label: str


@dataclass(frozen=True)
class Layer:
    quantity: str = "intensity"
    level: str = "mesh"
    method: str = ""  # blank for the highest of all
    at_least: str = "5-"  # the class that counts as exposed

    @property
    def is_damage(self) -> bool:
        return "destroyed" in self.quantity

    @property
    def is_ratio(self) -> bool:
        return self.quantity.endswith("_ratio")

    @property
    def colours(self) -> tuple[str, ...]:
        if self.quantity == "intensity":
            return tuple(CLASS_COLOURS.values())
        if self.quantity == "intensity_sd":
            return UNCERTAINTY_COLOURS
        return DAMAGE_COLOURS if self.is_damage else PEOPLE_COLOURS

    def methods(self, report: PublishedReport) -> list[dict[str, Any]]:
        return [method for method in report.methods if self.method in ("", method["slug"])]

    def query(self) -> dict[str, str]:
        """Only what changes the tiles, so that caches hold each once."""
        parameters = {
            "level": self.level if self.level != "mesh" else "",
            "method": self.method if self.is_damage else "",
            "at_least": self.at_least if self.quantity == "exposure" else "",
        }
        return {name: value for name, value in parameters.items() if value}

    def colour_numbers(self, values: NDArray) -> NDArray:
        """Positions in `colours`. Intensity comes as its class index."""
        if self.quantity == "intensity":
            return values
        return (values > 0) + np.searchsorted(self._steps(), values, side="right")

    def title(self, report: PublishedReport) -> str:
        parts = [people_at(self.at_least) if self.quantity == "exposure" else QUANTITIES[self.quantity]]
        if self.is_damage:
            parts.append(method_name(self.methods(report)[0]) if self.method else _("Highest method"))
        return " · ".join(map(str, [*parts, LEVELS[self.level]]))

    def legend(self) -> list[LegendEntry]:
        if self.quantity == "intensity":
            labels = list(map(class_label, scale.CLASSES))
        else:
            steps = [f"{100 * step:g}" if self.is_ratio else f"{step:,}" for step in self._steps()]
            ranges = [f"<{steps[0]}", *map("–".join, pairwise(steps)), f"≥{steps[-1]}"]
            labels = ["0", *(text + "%" * self.is_ratio for text in ranges)]
        return [LegendEntry(f"#{colour}", label) for colour, label in zip(self.colours, labels, strict=True)]

    def _steps(self) -> tuple[float, ...]:
        if self.quantity == "intensity_sd":
            return _SD_STEPS
        if self.is_ratio:
            return _RATIO_STEPS
        return (_BUILDING_STEPS if self.is_damage else _PEOPLE_STEPS)[self.level]
