"""An area's figures as pages and sheets show them."""

from typing import Any

from hazard.events.reports.published import PublishedReport
from hazard.events.reports.rounding import approximate, damage_text, exposure_range
from hazard.events.reports.wording import after_survey, deaths, people_at
from hazard.inventory.places import NATION, Area, areas_by_code


class RegionRow:
    """Damage is one method's, or with none named a range across them all."""

    def __init__(
        self,
        report: PublishedReport,
        area: Area,
        method: str = "",
        at_least: str = "5-",
        figures: dict[str, Any] | None = None,
    ) -> None:
        self.area, self._report, self._method, self._at_least = area, report, method, at_least
        self._figures = figures or report.figures(area.code)
        self.intensity, self.is_known = (
            self._figures["max_estimated_intensity"],
            self._figures["buildings"] is not None,
        )

    @property
    def observed(self) -> str | None:
        return self._report.observed_class(self.area.code)

    @property
    def people_label(self) -> str:
        return people_at(self._at_least)

    @property
    def people(self) -> str:
        return approximate(self._figures["exposure"][self._at_least])

    @property
    def people_unknown(self) -> str:
        """Blank where everyone has an estimate."""
        count = self._figures["no_estimate"]["people"]
        return approximate(count) if count else ""

    @property
    def people_range(self) -> str:
        return exposure_range(self._figures, self._at_least)

    @property
    def damage(self) -> dict[str, str]:
        methods = self._methods()
        figures = {"damage": methods} if self._method else self._figures
        return {key: damage_text(figures, key) for key in next(iter(methods.values()), ())}

    @property
    def deaths(self) -> str:
        return deaths(self._figures)

    @property
    def after_survey(self) -> list[tuple[str, str]]:
        return after_survey(self._figures)

    def sort_key(self, column: str) -> tuple[float, ...]:
        """For a known row. Ties fall to the damage, and then to the shaking."""
        methods = self._methods().values()
        figures = {
            level: round(max((damage[level] for damage in methods), default=0))
            for level in ("destroyed", "partly_destroyed")
        } | {"intensity": self.intensity, "people": self._figures["exposure"][self._at_least]}
        return figures[column], *figures.values()

    def _methods(self) -> dict[str, Any]:
        return {
            slug: damage for slug, damage in self._figures["damage"].items() if self._method in ("", slug)
        }


def nation_row(report: PublishedReport) -> RegionRow:
    return RegionRow(report, areas_by_code()[NATION])


def ward_rows(report: PublishedReport, city: Area, method: str, at_least: str) -> list[RegionRow]:
    """The worst first. Wards have no English names."""
    wards = [
        (ward, ward["name"].removeprefix(city.name))
        for ward in report.wards
        if ward["municipality"] == city.code
    ]
    rows = [RegionRow(report, Area(ward["code"], name, name), method, at_least, ward) for ward, name in wards]
    return sorted(rows, key=lambda row: row.sort_key("destroyed") if row.is_known else (), reverse=True)


def worst_hit_rows(report: PublishedReport, count: int) -> list[RegionRow]:
    areas = areas_by_code()
    return [RegionRow(report, areas[code]) for code in report.worst_hit()[:count]]
