"""The people who felt each intensity class or more."""

from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _
from numpy.typing import NDArray

from hazard.science.fragility import Method

from ..report_types import Ends, Figures
from ._effects import CellEffects
from ._figure import ColourSteps, DrawnEnds, MappedFigure, View, holding


class _Exposure(MappedFigure):
    def value(self, figures: Figures, view: View) -> int | None:
        return figures["exposure"][view.at_least]

    def ends(self, figures: Figures, view: View) -> Ends | None:
        ranges = figures.get("ranges")
        return ranges["exposure"][view.at_least] if ranges else None

    def on_cells(self, effects: CellEffects, methods: Sequence[Method], view: View) -> NDArray:
        return effects.people_at(view.at_least)

    def ranges_from(self, drawn: DrawnEnds, figures: Figures) -> dict[str, dict[str, Ends]]:
        by_class = figures["exposure"].items()
        return {self.key: {name: holding(drawn[name], people or 0) for name, people in by_class}}


EXPOSURE = _Exposure(
    key="exposure",
    label=_("Exposed population"),
    unit="people",
    steps=ColourSteps(
        mesh=(10, 30, 100, 300, 1000),
        municipality=(1000, 10_000, 30_000, 100_000, 300_000),
        prefecture=(10_000, 100_000, 300_000, 1_000_000, 3_000_000),
    ),
)
