"""The kind of figure that needs only a formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hazard.science.fragility import Method
from hazard.science.impact import has_reached

from ..report_types import BestEstimate, Ends, Figures
from ._effects import CellEffects, Effects
from ._figure import MappedFigure, View

_UNKNOWN = BestEstimate(value=None, likely=None, range=None)


@dataclass(frozen=True, kw_only=True)
class Count(MappedFigure):
    """A number of people or buildings that follows from the shaking's effects.

    Its value is `compute` on each cell, averaged over the fragility methods and summed. Its ranges are
    `compute` on each municipality's totals in every draw. A report from before it was added lacks it.
    """

    compute: Callable[[Effects], NDArray]
    from_class: str = "5-"  # `compute` gives 0 below it, so those cells are skipped

    def is_in(self, figures: Figures) -> bool:
        return self.key in figures.get("best_estimate", {})

    def value(self, figures: Figures, view: View) -> int | None:
        return figures.get("best_estimate", {}).get(self.key, _UNKNOWN)["value"]

    def ends(self, figures: Figures, view: View) -> Ends | None:
        return figures.get("best_estimate", {}).get(self.key, _UNKNOWN)["range"]

    def on_cells(self, effects: CellEffects, methods: Sequence[Method], view: View) -> NDArray:
        by_method = [self.compute(each) for each in effects.by_each(methods)]
        return np.mean(by_method, axis=0, dtype=float) * has_reached(effects.pgv_cm_s, self.from_class)
