"""A circle or a polygon that the reader has drawn, and what lies in it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from numpy.typing import ArrayLike, NDArray

from hazard.events.report_types import Figures
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.published import PublishedReport
from hazard.events.reports.region_texts import worst_hit
from hazard.science import mesh, scale
from hazard.science.geometry import KM_PER_DEGREE, distance_km

from .._drawing.basemap import Frame

_MOST_CORNERS = 100
_WIDEST_KM = 600  # a larger shape would keep other readers' pages waiting
_LEAST_RADIUS_KM = 0.1
_AROUND_JAPAN = Frame(15, 115, 50, 160)


@dataclass(frozen=True)
class Circle:
    lat: float
    lon: float
    radius_km: float

    @classmethod
    def from_text(cls, text: str) -> "Circle":
        numbers = _numbers(text)
        if len(numbers) != 3:
            raise ValidationError(
                _("Give a latitude, a longitude and a radius in km, such as 32.5,130.6,10.")
            )
        circle = cls(*numbers)
        _require_near_japan([circle.lat], [circle.lon])
        if not _LEAST_RADIUS_KM <= circle.radius_km <= _WIDEST_KM / 2:
            limits = {"least": _LEAST_RADIUS_KM, "most": _WIDEST_KM // 2}
            raise ValidationError(_("The radius must be from %(least)s to %(most)s km.") % limits)
        return circle

    @property
    def title(self) -> str:
        return _("Within %(radius)s km of the centre") % {"radius": f"{self.radius_km:g}"}

    @property
    def frame(self) -> Frame:
        north = self.radius_km / KM_PER_DEGREE
        east = north / math.cos(math.radians(self.lat + north))
        return Frame(self.lat - north, self.lon - east, self.lat + north, self.lon + east)

    def holds(self, lat: ArrayLike, lon: ArrayLike) -> NDArray:
        return distance_km(lat, lon, self.lat, self.lon) <= self.radius_km


@dataclass(frozen=True)
class Polygon:
    corners: tuple[tuple[float, float], ...]  # latitude first

    @classmethod
    def from_text(cls, text: str) -> "Polygon":
        numbers = _numbers(text)
        if len(numbers) % 2 or not 3 <= len(numbers) // 2 <= _MOST_CORNERS:
            message = _("Give the latitude and longitude of 3 to %(most)d corners, with commas between them.")
            raise ValidationError(message % {"most": _MOST_CORNERS})
        _require_near_japan(numbers[::2], numbers[1::2])
        polygon = cls(tuple(zip(numbers[::2], numbers[1::2], strict=True)))
        south, west, north, east = polygon.frame
        if distance_km(south, west, [north, south], [west, east]).max() > _WIDEST_KM:
            raise ValidationError(_("A shape can be at most %(most)d km across.") % {"most": _WIDEST_KM})
        return polygon

    @property
    def title(self) -> str:
        return _("Inside the polygon")

    @property
    def frame(self) -> Frame:
        return Frame(*np.min(self.corners, axis=0).tolist(), *np.max(self.corners, axis=0).tolist())

    def holds(self, lat: ArrayLike, lon: ArrayLike) -> NDArray:
        return shapely.contains_xy(self._geometry, lat, lon)

    @cached_property
    def _geometry(self) -> shapely.Geometry:
        """One whose edges cross keeps the parts that the map shows as filled."""
        geometry = shapely.make_valid(shapely.Polygon(self.corners))
        shapely.prepare(geometry)
        return geometry


Shape = Circle | Polygon


class Inside(NamedTuple):
    """What a report has in a shape. A cell counts if its centre is inside."""

    figures: Figures
    cell_count: int
    observed_class: str | None
    towns: list[str]  # the codes of those that it touches, the worst first


@kept_with_the_report(most=32)
def inside(report: PublishedReport, shape: Shape) -> Inside:
    grid = report.grid
    south, west, north, east = shape.frame
    rows = np.arange(int(mesh.row_of(south)), int(mesh.row_of(north)) + 1)
    cols = np.arange(int(mesh.col_of(west)), int(mesh.col_of(east)) + 1)
    framed = grid.cells.index_across(rows, cols)
    row, col = np.nonzero(framed >= 0)
    cells = framed[row, col][shape.holds(mesh.centre_lat(rows[row]), mesh.centre_lon(cols[col]))]
    touched = dict.fromkeys(grid.municipality_codes[np.unique(grid.municipality_number_of(cells))].tolist())
    towns = list(dict.fromkeys(code for code in [*worst_hit(report), *touched] if code in touched))
    return Inside(report.parts.figures(cells), len(cells), _observed_class(report, shape), towns)


def _observed_class(report: PublishedReport, shape: Shape) -> str | None:
    stations = report.estimate.stations
    is_observed = np.array(stations["precision"], str) != "lower_bound"
    is_inside = shape.holds(np.array(stations["lat"], float), np.array(stations["lon"], float))
    intensities = np.array(stations["intensity"], float)[is_observed & is_inside]
    return scale.class_of(intensities.max()) if len(intensities) else None


def _numbers(text: str) -> list[float]:
    """Empty if any of them is no number."""
    try:
        return list(map(float, text.split(",")))
    except ValueError:
        return []


def _require_near_japan(lats: list[float], lons: list[float]) -> None:
    south, west, north, east = _AROUND_JAPAN
    if not all(south <= lat <= north and west <= lon <= east for lat, lon in zip(lats, lons, strict=True)):
        raise ValidationError(_("The shape is not near Japan. A latitude comes before its longitude."))
