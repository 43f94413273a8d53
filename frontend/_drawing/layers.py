"""What a map layer shows, the steps of its colours, and its legend."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from hazard.events.figures import (
    EXPOSURE,
    Count,
    DamageFigure,
    MappedFigure,
    View,
    figures_by_method,
    mapped_figures,
)
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.wording import class_label, method_name, people_at, range_dash
from hazard.inventory.methods import ExportedMethod
from hazard.science import scale

from .palette import CLASS_COLOURS, CLASS_OPACITIES, DAMAGE_COLOURS, PEOPLE_COLOURS, UNCERTAINTY_COLOURS

LEVELS = {"mesh": _("250 m cells"), "municipality": _("Municipalities"), "prefecture": _("Prefectures")}

_RATIO_STEPS = (0.001, 0.01, 0.03, 0.1, 0.3)
_SD_STEPS = (0.2, 0.3, 0.35, 0.4, 0.5)


def quantities() -> dict[str, str]:
    """The name of each layer, by its key."""
    return {
        "intensity": _("Estimated intensity"),
        **{figure.key: figure.label for figure in mapped_figures()},
        **{figure.ratio_key: figure.ratio_label for figure in figures_by_method()},
        "intensity_sd": _("Uncertainty of intensity (σ)"),
    }


class LegendEntry(NamedTuple):
    colour: str
    label: str


class DottedEntry(LegendEntry):
    is_dotted = True


@dataclass(frozen=True)
class Layer:
    quantity: str = "intensity"
    level: str = "mesh"
    method: str = ""  # blank for the highest of all
    at_least: str = "5-"  # the class that counts as exposed

    @cached_property
    def figure(self) -> MappedFigure | None:
        """None for the intensity and its uncertainty."""
        key = self.quantity.removesuffix("_ratio")
        return next((figure for figure in mapped_figures() if figure.key == key), None)

    @property
    def view(self) -> View:
        return View(self.method, self.at_least)

    @property
    def is_damage(self) -> bool:
        return isinstance(self.figure, DamageFigure)

    @property
    def is_ratio(self) -> bool:
        return self.quantity.endswith("_ratio")

    @property
    def colours(self) -> tuple[str, ...]:
        if self.figure:
            return PEOPLE_COLOURS if self.figure.unit == "people" else DAMAGE_COLOURS
        return UNCERTAINTY_COLOURS if self.quantity == "intensity_sd" else tuple(CLASS_COLOURS.values())

    def methods(self, report: PublishedReport) -> list[ExportedMethod]:
        return [method for method in report.methods if self.view.shows(method["slug"])]

    def query(self) -> dict[str, str]:
        """Only what changes the tiles, so that caches hold each once."""
        parameters = {
            "level": self.level if self.level != "mesh" else "",
            "method": self.method if self.is_damage else "",
            "at_least": self.at_least if self.figure is EXPOSURE else "",
        }
        return {name: value for name, value in parameters.items() if value}

    def colour_numbers(self, values: NDArray) -> NDArray:
        """Positions in `colours`. Intensity comes as its class index."""
        if self.quantity == "intensity":
            return values
        return (values > 0) + np.searchsorted(self._steps(), values, side="right")

    def title(self, report: PublishedReport) -> str:
        parts = [people_at(self.at_least) if self.figure is EXPOSURE else quantities()[self.quantity]]
        if isinstance(self.figure, Count):
            has_counts = self.level == "municipality" and self.figure.surveyed(report.summary)
            parts.append(_("Best estimate, or a finished count") if has_counts else _("Best estimate"))
        if self.is_damage:
            parts.append(method_name(self.methods(report)[0]) if self.method else _("Highest method"))
        return " · ".join(map(str, [*parts, LEVELS[self.level]]))

    def legend(self) -> list[LegendEntry]:
        if self.quantity == "intensity":
            labels = list(map(class_label, scale.CLASSES))
        else:
            steps = [f"{100 * step:g}" if self.is_ratio else f"{step:,}" for step in self._steps()]
            ranges = [f"<{steps[0]}", *map(range_dash().join, pairwise(steps)), f"≥{steps[-1]}"]
            labels = ["0", *(text + "%" * self.is_ratio for text in ranges)]
        return [LegendEntry(f"#{colour}", label) for colour, label in zip(self.colours, labels, strict=True)]

    def page_legend(self) -> list[LegendEntry]:
        """For the emphasised intensities of pages and sheets. Other layers have one legend everywhere."""
        entries = self.legend()
        if self.quantity != "intensity":
            return entries
        *weaker, class_7 = (
            LegendEntry(_on_white(entry.colour, opacity), entry.label)
            for entry, opacity in zip(entries, CLASS_OPACITIES, strict=True)
        )
        return [*weaker, DottedEntry(*class_7)]

    def _steps(self) -> tuple[float, ...]:
        if not self.figure:
            return _SD_STEPS
        return _RATIO_STEPS if self.is_ratio else getattr(self.figure.steps, self.level)


def _on_white(colour: str, opacity: float) -> str:
    return "#" + bytes(round(255 - (255 - part) * opacity) for part in bytes.fromhex(colour[1:])).hex()
