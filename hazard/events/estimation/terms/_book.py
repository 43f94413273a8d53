"""The stations that have a history, and which of them a reading comes from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hazard.formats.names import station_key
from hazard.formats.records import Reading
from hazard.inventory.grid import FALLBACK_AVS30_M_S, Grid
from hazard.science.fujimoto_midorikawa import amplification
from hazard.science.geometry import positions_km
from hazard.science.station_terms import Records, Terms, terms_on_ground

from ...readings.evidence import column_of
from .._sites import sites_at

# JMA's catalogue and its station list put 99 % of stations this close together.
_SAME_POSITION_KM = 1.4
_SAME_CODE_OR_NAME_KM = 10.0  # a station placed from its name may be this far off
_HEARD_WITHIN_S = 3 * 365 * 86400


@dataclass
class Book:
    """Columns by station. A station may go by several codes, since each source has its own."""

    lat: list[float] = field(default_factory=list)
    lon: list[float] = field(default_factory=list)
    name: list[str] = field(default_factory=list)
    closed_s: list[float | None] = field(default_factory=list)  # since 1970, where code_p.dat says
    first_heard_s: list[float | None] = field(default_factory=list)
    last_heard_s: list[float | None] = field(default_factory=list)
    earthquakes: list[float] = field(default_factory=list)
    amplification_sum: list[float] = field(default_factory=list)
    by_code: dict[str, int] = field(default_factory=dict)
    by_name: dict[str, int] = field(default_factory=dict)
    learned: list[str] = field(default_factory=list)  # for each earthquake, the marks that identify it

    @property
    def records(self) -> Records:
        return Records(np.array(self.earthquakes, float), np.array(self.amplification_sum, float))

    @property
    def xy_km(self) -> NDArray:
        return positions_km(self.lat, self.lon)

    @property
    def lat_lon(self) -> NDArray:
        return np.array([self.lat, self.lon], float)

    @property
    def codes(self) -> dict[int, str]:
        """One for each station."""
        return {number: code for code, number in self.by_code.items()}

    @property
    def _history(self) -> NDArray:
        return np.array([self.earthquakes, self.first_heard_s, self.last_heard_s, self.closed_s], float)

    def were_working(self, time_s: float) -> NDArray:
        """Which have a history that is near enough to that time, as far as is known."""
        earthquakes, first, last, closed = self._history
        is_absent = (time_s < first - _HEARD_WITHIN_S) | (last + _HEARD_WITHIN_S < time_s) | (closed < time_s)
        return (earthquakes > 0) & ~is_absent

    def terms(self, grid: Grid) -> Terms:
        ground = sites_at(grid, self.lat, self.lon)
        return terms_on_ground(self.records, self.xy_km, ground)

    def find(self, readings: Sequence[Reading]) -> NDArray:
        """Each one's position in the columns, or -1: by code, else by name, else by where it stands."""
        found = np.full(len(readings), -1)
        if not self.lat or not readings:
            return found
        known, own = self.xy_km, positions_km(column_of(readings, "lat"), column_of(readings, "lon"))
        by_code = [self.by_code.get(r.station, -1) for r in readings]
        by_name = [self.by_name.get(station_key(r.name), -1) for r in readings]
        for numbers in np.array([by_code, by_name]):
            is_near = np.hypot(*(known[numbers] - own).T) < _SAME_CODE_OR_NAME_KM
            found = np.where((found < 0) & is_near, numbers, found)
        free = np.flatnonzero(np.bincount(found + 1, minlength=len(known) + 1)[1:] == 0)
        rest = [
            i for i in np.flatnonzero(found < 0).tolist() if readings[i].position_source != "municipality"
        ]
        if len(free) and rest:
            distances_km, nearest = KDTree(known[free]).query(own[rest])
            taken = set()
            for i in np.argsort(distances_km, kind="stable")[: np.sum(distances_km <= _SAME_POSITION_KM)]:
                number = free[nearest[i]]
                if number not in taken and not (self.name[number] and readings[rest[i]].name):
                    found[rest[i]] = number
                    taken.add(number)
        return found

    def enrol(self, readings: Sequence[Reading]) -> NDArray:
        """As `find`, but it adds those that are new, and remembers what each was called."""
        found = self.find(readings)
        for index, reading in enumerate(readings):
            if found[index] < 0:
                found[index] = len(self.lat)
                blank: dict[str, Any] = {
                    "name": "",
                    "closed_s": None,
                    "first_heard_s": None,
                    "last_heard_s": None,
                    "earthquakes": 0,
                    "amplification_sum": 0,
                }
                for column, value in (blank | {"lat": reading.lat, "lon": reading.lon}).items():
                    getattr(self, column).append(value)
            self.by_code[reading.station] = number = int(found[index])
            if time_s := reading.time and reading.time.timestamp():
                self.first_heard_s[number] = min(time_s, self.first_heard_s[number] or time_s)
                self.last_heard_s[number] = max(time_s, self.last_heard_s[number] or time_s)
            if reading.name and "旧" not in reading.name:  # the catalogue's mark for a former site
                self.call(number, reading.name)
        return found

    def call(self, number: int, name: str) -> None:
        self.name[number], self.by_name[station_key(name)] = name, number


class PinnedBook(Book):
    """One that never changes, and so need not turn its columns into arrays for every report."""

    @cached_property
    def xy_km(self) -> NDArray:
        return super().xy_km

    @cached_property
    def lat_lon(self) -> NDArray:
        return super().lat_lon

    @cached_property
    def codes(self) -> dict[int, str]:
        return super().codes

    @cached_property
    def _history(self) -> NDArray:
        return super()._history


def mapped_amplification(
    grid: Grid, lat: Sequence[float] | NDArray, lon: Sequence[float] | NDArray
) -> NDArray:
    """In log10, at each position's cell."""
    cells = grid.cell_near(np.array(lat, float), np.array(lon, float))
    return np.log10(
        np.where(cells >= 0, grid.amplification[cells].astype(float), amplification(FALLBACK_AVS30_M_S))
    )
