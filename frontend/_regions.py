"""An area's figures as pages and sheets show them."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property, lru_cache

from hazard.events.figures import (
    BEST_EVACUEES,
    EXPOSURE,
    Count,
    DamageFigure,
    MappedFigure,
    View,
    mapped_figures,
)
from hazard.events.report_types import Figures
from hazard.events.reports.count_texts import about, shown_number, with_unit
from hazard.events.reports.figure_texts import FigureText, heading_of
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.region_texts import RegionTexts, leading_figures, worst_hit
from hazard.events.reports.situation import Situation
from hazard.inventory.datasets import recent_dataset
from hazard.inventory.places import NATION, Area, areas_by_code
from hazard.inventory.territory import Territory
from hazard.science import scale

Columns = tuple[MappedFigure, ...]  # the people, the destroyed, and one more

_ALL_METHODS = View()
_CLASS_LIMITS = list(scale.LOWER_LIMITS.values())


def sort_name(figure: MappedFigure) -> str:
    return "people" if figure is EXPOSURE else figure.key


def sortable_figures() -> dict[str, MappedFigure]:
    """By the name that sorts a table of regions."""
    return {sort_name(figure): figure for figure in mapped_figures()}


def column_heading(figure: MappedFigure, view: View, *, is_narrow: bool = False) -> str:
    if isinstance(figure, Count):
        return with_unit(str(figure.narrow_heading or figure.label), figure.unit)
    return str(figure.narrow_heading) if is_narrow and figure.narrow_heading else heading_of(figure, view)


class RegionRow:
    """Its columns are the report's leading figures, unless others are given."""

    def __init__(
        self,
        report: PublishedReport,
        area: Area,
        view: View = _ALL_METHODS,
        figures: Figures | None = None,
        columns: Columns = (),
    ) -> None:
        self.area = area
        self._report = report
        self._view = view
        self._figures = figures or report.figures(area.code)
        self._columns = columns or leading_figures(report.summary)
        self.texts = RegionTexts(report.summary, self._figures, area.code, view)
        self.intensity = self._figures["max_estimated_intensity"]
        self.is_known = self._figures["buildings"] is not None

    @property
    def observed(self) -> str | None:
        return self._report.observed_class(self.area.code)

    @cached_property
    def columns(self) -> list[FigureText]:
        return [self.texts.of(figure) for figure in self._columns]

    @property
    def has_numbers(self) -> bool:
        """A town out of the stations' reach may still have been counted."""
        counts = (figure for figure in self._columns if isinstance(figure, Count))
        return self.is_known or any(count.surveyed(self._figures) for count in counts)

    @property
    def people_unknown(self) -> str:
        """Blank where everyone has an estimate."""
        count = self._figures["no_estimate"]["people"]
        return about(count, "people") if count else ""

    def sort_key(self, column: str) -> tuple[float, ...] | None:
        """None where that column is unknown. Ties fall to the damage, and then to the shaking."""
        figure = next((each for each in self._columns if sort_name(each) == column), None)
        estimated = bisect_right(_CLASS_LIMITS, self.intensity or 0)
        observed = self.observed
        shown: float | None
        if isinstance(figure, Count):
            shown = shown_number(figure, self._figures, self.area.code)
        elif column == "observed":
            shown = scale.CLASSES.index(observed) if observed else None
        elif self.is_known:
            shown = self._number(figure) if figure else estimated
        else:
            shown = None
        if shown is None:
            return None
        people, destroyed, last = map(self._number, self._columns)
        unrounded = self._number(figure) if figure else shown
        observed_step = scale.CLASSES.index(observed or "0")
        return shown, unrounded, destroyed, last, estimated, observed_step, self.intensity or 0, people

    def _number(self, figure: MappedFigure) -> int:
        return round(figure.value(self._figures, self._view) or 0)


class PartRow(RegionRow):
    """For what is not one region: several together, or a drawn shape."""

    def __init__(
        self, report: PublishedReport, area: Area, view: View, figures: Figures, observed: str | None
    ) -> None:
        super().__init__(report, area, view, figures)
        self._observed = observed

    @property
    def observed(self) -> str | None:
        return self._observed


def situation_row(situation: Situation, view: View = _ALL_METHODS) -> RegionRow:
    territory = situation.territory
    area = Area(territory.key, territory.name, territory.name)
    return PartRow(situation.report, area, view, situation.figures, situation.observed_class)


def town_columns(report: PublishedReport) -> Columns:
    """Those of a ranking."""
    people, destroyed, partly_destroyed = leading_figures(report.summary)
    return people, destroyed, BEST_EVACUEES if BEST_EVACUEES.is_in(report.summary) else partly_destroyed


def leading_column(situation: Situation, view: View, columns: Columns) -> str:
    """What ranks an area's towns: the destroyed, or where that column is all zeros, one that is not."""
    people, destroyed, _last = columns
    telling = (each for each in (destroyed, people) if round(each.value(situation.figures, view) or 0))
    return next(map(sort_name, telling), "intensity")


def codes_in_order(
    report: PublishedReport, territory: Territory, code_length: int, view: View, columns: Columns, sort: str
) -> list[str]:
    """Of an area's prefectures or municipalities. `sort` is a column, with - before it for descending."""
    return _codes_in_order(report, recent_dataset().pk, territory, code_length, view, columns, sort)


@kept_with_the_report(most=64)
def _codes_in_order(
    report: PublishedReport,
    dataset_id: int,
    territory: Territory,
    code_length: int,
    view: View,
    columns: Columns,
    sort: str,
) -> list[str]:
    """Which areas there are depends on the dataset in use."""
    rows = [
        RegionRow(report, area, view, report.figures_without_ranges(area.code), columns)
        for area in _areas_in(dataset_id, territory, code_length)
        if report.has_area(area.code)
    ]
    column = sort.lstrip("-")
    is_descending = sort.startswith("-")
    if column == "code":
        return sorted((row.area.code for row in rows), reverse=is_descending)
    return [row.area.code for row in in_order(rows, column, is_descending=is_descending)]


@lru_cache(maxsize=512)
def _areas_in(dataset_id: int, territory: Territory, code_length: int) -> list[Area]:
    return [
        area for code, area in areas_by_code().items() if len(code) == code_length and territory.holds(code)
    ]


def ranked_rows(situation: Situation, count: int, code_length: int = 5) -> list[RegionRow]:
    """The head of an area's ranking, as the map page first shows it."""
    report = situation.report
    columns = town_columns(report)
    sort = "-" + leading_column(situation, _ALL_METHODS, columns)
    codes = codes_in_order(report, situation.territory, code_length, _ALL_METHODS, columns, sort)
    rows = [RegionRow(report, areas_by_code()[code], columns=columns) for code in codes[:count]]
    return [row for row in rows if row.has_numbers]


def in_order(rows: Sequence[RegionRow], column: str, *, is_descending: bool = True) -> list[RegionRow]:
    """Unknown is neither the most nor the least, so it goes last either way."""
    keys = {row: key for row in rows if (key := row.sort_key(column))}
    return sorted(keys, key=keys.__getitem__, reverse=is_descending) + [
        row for row in rows if row not in keys
    ]


def are_by_methods(columns: Columns) -> bool:
    return any(isinstance(figure, DamageFigure) for figure in columns)


def nation_row(report: PublishedReport) -> RegionRow:
    return RegionRow(report, areas_by_code()[NATION])


def ward_rows(report: PublishedReport, city: Area, view: View, columns: Columns) -> list[RegionRow]:
    """The worst first. Wards have no English names."""
    wards = [
        (ward, ward["name"].removeprefix(city.name))
        for ward in report.wards
        if ward["municipality"] == city.code
    ]
    rows = [RegionRow(report, Area(ward["code"], name, name), view, ward, columns) for ward, name in wards]
    return in_order(rows, columns[1].key)


def worst_hit_rows(report: PublishedReport, count: int) -> list[RegionRow]:
    areas = areas_by_code()
    return [RegionRow(report, areas[code]) for code in worst_hit(report)[:count]]
