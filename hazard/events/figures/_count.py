"""The kind of figure that needs only a formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hazard.science import scale
from hazard.science.fragility import Method
from hazard.science.impact import has_reached
from hazard.science.ranges import QUANTITIES

from ..report_types import BestEstimate, Ends, Figures
from ._effects import CellEffects, DrawnEffects, Effects
from ._figure import MappedFigure, View

_UNKNOWN = BestEstimate(value=None, likely=None, range=None)
_DAMAGE_FROM_CLASS = "5+"


@dataclass(frozen=True, kw_only=True)
class Count(MappedFigure):
    """A number of people or buildings that follows from the shaking's effects.

    Its value is `compute` on each cell, averaged over the fragility methods and summed. Its ranges are
    `compute` on each municipality's totals in every draw. A report from before it was added lacks it.
    """

    compute: Callable[[Effects], NDArray]

    @cached_property
    def from_class(self) -> str:
        """The lowest class at which it can be above 0. Weaker cells, which are most, need no computing."""
        classes = scale.CLASSES[1 : scale.CLASSES.index(_DAMAGE_FROM_CLASS)]
        return next((name for name in classes if self.compute(_undamaged(name)).any()), _DAMAGE_FROM_CLASS)

    def is_in(self, figures: Figures) -> bool:
        return self.key in figures.get("best_estimate", {})

    def value(self, figures: Figures, view: View) -> int | None:
        return figures.get("best_estimate", {}).get(self.key, _UNKNOWN)["value"]

    def ends(self, figures: Figures, view: View) -> Ends | None:
        return figures.get("best_estimate", {}).get(self.key, _UNKNOWN)["range"]

    def on_cells(self, effects: CellEffects, methods: Sequence[Method], view: View) -> NDArray:
        by_method = [self.compute(each) for each in effects.by_each(methods)]
        return np.mean(by_method, axis=0, dtype=float) * has_reached(effects.pgv_cm_s, self.from_class)


def _undamaged(class_name: str) -> Effects:
    """One place, all of it at a class that damages nothing."""
    reached = scale.CLASSES[1 : scale.CLASSES.index(class_name) + 1]
    people = np.array([1e6])
    totals = np.array([[people * (quantity in reached) for quantity in QUANTITIES]])
    return DrawnEffects(totals, people, buildings=people)
