"""An area's figures as pages and sheets show them."""

from functools import cached_property

from hazard.events.figures import (
    DESTROYED,
    EXPOSURE,
    PARTLY_DESTROYED,
    MappedFigure,
    View,
    mapped_figures,
)
from hazard.events.report_types import Figures
from hazard.events.reports.figure_texts import FigureText, figure_text, figure_texts
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.rounding import approximate
from hazard.events.reports.wording import after_survey
from hazard.inventory.places import NATION, Area, areas_by_code

HEADLINE = (EXPOSURE, DESTROYED, PARTLY_DESTROYED)
_ALL_METHODS = View()


def table_columns() -> dict[str, MappedFigure]:
    """The figures in a table of regions, by the name that sorts it."""
    return {"people" if figure is EXPOSURE else figure.key: figure for figure in mapped_figures()}


class RegionRow:
    """Damage is one method's, or with none named a range across them all."""

    def __init__(
        self, report: PublishedReport, area: Area, view: View = _ALL_METHODS, figures: Figures | None = None
    ) -> None:
        self.area = area
        self._report = report
        self._view = view
        self._figures = figures or report.figures(area.code)
        self.intensity = self._figures["max_estimated_intensity"]
        self.is_known = self._figures["buildings"] is not None

    @property
    def observed(self) -> str | None:
        return self._report.observed_class(self.area.code)

    @cached_property
    def figures(self) -> dict[str, FigureText]:
        return figure_texts(self._figures, self._view)

    @property
    def headline(self) -> list[FigureText]:
        return [self.figures[figure.key] for figure in HEADLINE]

    @property
    def lesser_figures(self) -> dict[str, FigureText]:
        """Those that are not in the headline."""
        leading = {figure.key for figure in HEADLINE}
        return {key: text for key, text in self.figures.items() if key not in leading}

    @property
    def columns(self) -> list[FigureText]:
        return [figure_text(figure, self._figures, self._view) for figure in mapped_figures()]

    @property
    def people_unknown(self) -> str:
        """Blank where everyone has an estimate."""
        count = self._figures["no_estimate"]["people"]
        return approximate(count) if count else ""

    @property
    def after_survey(self) -> list[tuple[str, str]]:
        return after_survey(self._figures)

    def sort_key(self, column: str) -> tuple[float, ...]:
        """For a known row. Ties fall to the damage, and then to the shaking."""
        numbers = {
            name: round(figure.value(self._figures, self._view) or 0)
            for name, figure in table_columns().items()
        } | {"intensity": self.intensity or 0}
        ties = (DESTROYED.key, PARTLY_DESTROYED.key, "intensity", "people")
        return tuple(numbers[name] for name in (column, *ties))


def nation_row(report: PublishedReport) -> RegionRow:
    return RegionRow(report, areas_by_code()[NATION])


def ward_rows(report: PublishedReport, city: Area, view: View) -> list[RegionRow]:
    """The worst first. Wards have no English names."""
    wards = [
        (ward, ward["name"].removeprefix(city.name))
        for ward in report.wards
        if ward["municipality"] == city.code
    ]
    rows = [RegionRow(report, Area(ward["code"], name, name), view, ward) for ward, name in wards]
    return sorted(rows, key=lambda row: row.sort_key(DESTROYED.key) if row.is_known else (), reverse=True)


def worst_hit_rows(report: PublishedReport, count: int) -> list[RegionRow]:
    areas = areas_by_code()
    return [RegionRow(report, areas[code]) for code in report.worst_hit()[:count]]
