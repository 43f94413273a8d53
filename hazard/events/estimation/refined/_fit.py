"""An earthquake's readings, their stations' terms and its hypocentre, as a fitted field."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Hypocentre, Reading
from hazard.inventory.grid import Grid
from hazard.science import mesh
from hazard.science.fujimoto_midorikawa import amplification, intensity_from_pgv
from hazard.science.geometry import distance_km, positions_km
from hazard.science.refinement import Field, Prediction, Stations
from hazard.science.station_terms import Terms
from hazard.science.trend import Source

from ...readings.evidence import Evidence, as_arrays
from .._intervals import intervals_of
from ..terms import Book, mapped_amplification

_MISPLACED_SD = 0.3  # assumed, in log10 PGV, for a station that is put at its municipality's centre
_MOST_WATER_KM = 3.0  # assumed: coasts are simplified, and a straight line clips harbours and inlets
_SHARES_OF_THE_WAY = np.linspace(0, 1, 81)


class Fit:
    """For at least one reading."""

    def __init__(self, evidence: Evidence, grid: Grid, book: Book, terms: Terms) -> None:
        self.evidence, self.grid, self.book, self._terms = evidence, grid, book, terms
        self.lat, self.lon, _, _ = as_arrays(evidence.readings)
        self.in_book, self.mapped, site, history = self._sites(evidence.readings)
        misplaced = _MISPLACED_SD**2 * np.array(
            [r.position_source == "municipality" for r in evidence.readings]
        )
        stations = Stations(
            positions_km(self.lat, self.lon), *intervals_of(evidence.readings), site, history, misplaced
        )
        self.field = Field(
            stations, _source(evidence.hypocentre), partial(_are_joined_by_land, grid, self.lat, self.lon)
        )

    def at_silent_stations(self, stations: Sequence[Reading]) -> tuple[Prediction, NDArray]:
        """Their surface PGV with their own terms, and how far those are known. No intensity is read."""
        _, _, site, history = self._sites(stations)
        lat, lon, _, _ = as_arrays(stations)
        bedrock, variance = self.field.predict(positions_km(lat, lon), history)
        return Prediction(bedrock + site, variance), history

    def station_columns(self) -> dict[str, list]:
        """For the report's table of stations."""
        own, field = self.field.stations, self.field
        terms = (own.site - self.mapped).round(3).tolist()
        return {
            "term_log10": [term if known else None for term, known in zip(terms, own.history, strict=True)],
            "expected_intensity": intensity_from_pgv(10**field.expected.log_pgv).round(2).tolist(),
            "out_of_line": np.select(
                [field.is_set_aside, field.is_out_of_line], ["set_aside", "kept"], ""
            ).tolist(),
        }

    def _sites(self, readings: Sequence[Reading]) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        lat, lon, own_avs30 = np.array([(r.lat, r.lon, r.avs30_m_s) for r in readings], float).T
        mapped = np.where(
            np.isnan(own_avs30), mapped_amplification(self.grid, lat, lon), np.log10(amplification(own_avs30))
        )
        numbers = self.book.find(readings)
        terms = Terms(*(np.append(column, 0)[numbers] for column in self._terms))
        return numbers, mapped, terms.site(mapped), terms.history


def _are_joined_by_land(grid: Grid, lat: NDArray, lon: NDArray, starts: NDArray, ends: NDArray) -> NDArray:
    """For pairs of stations, whether the straight line between them crosses next to no sea."""
    along_lat = lat[starts, None] + np.outer(lat[ends] - lat[starts], _SHARES_OF_THE_WAY)
    along_lon = lon[starts, None] + np.outer(lon[ends] - lon[starts], _SHARES_OF_THE_WAY)
    is_water = grid.cells.index_of(mesh.row_of(along_lat), mesh.col_of(along_lon)) < 0
    length_km = distance_km(lat[starts], lon[starts], lat[ends], lon[ends])
    return is_water.mean(axis=1) * length_km <= _MOST_WATER_KM


def _source(hypocentre: Hypocentre | None) -> Source | None:
    if not hypocentre or hypocentre.lat is None or hypocentre.lon is None:
        return None
    x_km, y_km = positions_km([hypocentre.lat], [hypocentre.lon])[0]
    return Source(x_km, y_km, hypocentre.depth_km, hypocentre.magnitude)
