"""Deaths from the collapse of wooden buildings, as a range alone."""

from django.utils.translation import gettext_lazy as _

from hazard.science.casualties import deaths_range

from ..report_types import Ends, Figures
from ._figure import DrawnEnds, Figure, View


class _Deaths(Figure):
    def is_in(self, figures: Figures) -> bool:
        return bool(self.ends(figures, View()))

    def ends(self, figures: Figures, view: View) -> Ends | None:
        ranges = figures.get("ranges")
        return ranges["deaths"] if ranges else None

    def ranges_from(self, drawn: DrawnEnds, figures: Figures) -> dict[str, Ends | None]:
        return {self.key: list(deaths_range(*drawn["destroyed_wood"])) if figures["damage"] else None}


DEATHS = _Deaths(key="deaths", label=_("Deaths, roughly"), unit="people")
