"""An earthquake's readings, their stations' terms and its hypocentre, as a fitted field."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from hazard.formats.records import Hypocentre, Reading
from hazard.inventory.grid import Grid
from hazard.science import mesh
from hazard.science.fujimoto_midorikawa import intensity_from_pgv
from hazard.science.geometry import distance_km, positions_km
from hazard.science.refinement import Field, Prediction, Stations
from hazard.science.station_terms import Terms, belief_of, with_terms
from hazard.science.trend import Source

from ...readings.evidence import Evidence, column_of
from .._intervals import intervals_of
from .._sites import mapped_sites, with_own_avs30
from ..terms import Book

_MISPLACED_SD = 0.3  # assumed, in log10 PGV, for a station that is put at its municipality's centre
_MOST_WATER_KM = 3.0  # assumed: coasts are simplified, and a straight line clips harbours and inlets
_SHARES_OF_THE_WAY = np.linspace(0, 1, 81)


class Fit:
    """For at least one reading."""

    def __init__(self, evidence: Evidence, grid: Grid, book: Book, terms: Terms) -> None:
        self.evidence, self.grid, self.book, self._terms = evidence, grid, book, terms
        self.lat, self.lon = column_of(evidence.readings, "lat"), column_of(evidence.readings, "lon")
        self.in_book = book.find(evidence.readings)
        self.mapped_sites = mapped_sites(grid, evidence.readings)
        self._without_terms = with_own_avs30(self.mapped_sites, evidence.readings)

    @cached_property
    def field(self) -> Field:
        """It is fitted when it is first needed, so that other work can go on beside it."""
        readings = self.evidence.readings
        sites, history = with_terms(self._without_terms, self._terms, self.in_book)
        belief = belief_of(self._terms)
        misplaced = _MISPLACED_SD**2 * np.array([r.position_source == "municipality" for r in readings])
        stations = Stations(
            positions_km(self.lat, self.lon),
            *intervals_of(readings),
            sites.log_amplification(belief.trust),
            history,
            misplaced,
        )
        by_land = partial(_are_joined_by_land, self.grid, self.lat, self.lon)
        return Field(stations, _source(self.evidence.hypocentre), by_land, sites, belief)

    @property
    def mapped(self) -> NDArray:
        """Each station's log10 amplification without its term."""
        return self._without_terms.log_amplification(self.field.trust)

    def at_silent_stations(self, stations: Sequence[Reading]) -> tuple[Prediction, NDArray]:
        """Their surface PGV with their own terms, and how far those are known. No intensity is read."""
        without_terms = with_own_avs30(mapped_sites(self.grid, stations), stations)
        sites, history = with_terms(without_terms, self._terms, self.book.find(stations))
        lat, lon = column_of(stations, "lat"), column_of(stations, "lon")
        bedrock, variance = self.field.predict(positions_km(lat, lon), history)
        trust = self.field.trust
        return Prediction(bedrock + sites.log_amplification(trust), variance + sites.variance(trust)), history

    def station_columns(self) -> dict[str, list]:
        """For the report's table of stations."""
        own, field = self.field.stations, self.field
        terms = (own.site - self.mapped).round(3).tolist()
        return {
            "term_log10": [
                term if known else None for term, known in zip(terms, own.history.tolist(), strict=True)
            ],
            "expected_intensity": intensity_from_pgv(10**field.expected.log_pgv).round(2).tolist(),
            "out_of_line": np.select(
                [field.is_set_aside, field.is_out_of_line], ["set_aside", "kept"], ""
            ).tolist(),
        }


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
