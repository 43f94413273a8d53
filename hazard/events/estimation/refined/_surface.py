"""A fitted field as a map: its lattice, its pins, and how it is read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hazard.inventory.grid import Grid
from hazard.science import mesh
from hazard.science.delaunay import Surface
from hazard.science.fujimoto_midorikawa import intensity_from_pgv, pgv_from_intensity
from hazard.science.ground import Trust
from hazard.science.lattice import Lattice, node_positions_km
from hazard.science.reach import Reach
from hazard.science.refinement import Field, Prediction

from ...report_types import Conditions
from ...report_types import Silent as SilentStation
from .._sites import sites_at
from ._fit import Fit
from ._silence import Silent

_ROUNDING_ALLOWANCE = 1.5e-6  # in log10: a station at exactly 5.5 must not come back a class lower
_INSIDE_A_CLASS = 0.005  # likewise, from its upper limit


class RefinedSurface:
    """It reads as `delaunay.Surface` does, but has one value to a cell."""

    def __init__(self, lattice: Lattice, coverage: Surface, grid: Grid) -> None:
        self.lattice, self._coverage, self._grid = lattice, coverage, grid

    def on_cells(self, cells: mesh.Cells) -> NDArray[np.float32]:
        coverage = self._coverage.on_cells(cells)
        if self.lattice.detail_trust == 1:
            return self.lattice.pgv_cm_s(cells, coverage)
        return self.lattice.pgv_cm_s(cells, coverage, self._grid.ground.detail_on(cells))

    def sd_on_cells(self, cells: mesh.Cells) -> NDArray[np.float32]:
        """In log10 PGV."""
        return self.lattice.sd_log10(cells, self._coverage.on_cells(cells))

    def at_points(self, lat: ArrayLike, lon: ArrayLike) -> NDArray:
        cells, positions = cells_at(self._grid, lat, lon)
        return np.append(self.on_cells(cells), np.float32(np.nan))[positions]

    def with_sd_at(self, near: NDArray) -> tuple[NDArray, NDArray]:
        """The PGV and its deviation at some positions of the grid, in any order. NaN for a position of -1."""
        cells, positions = _as_cells(self._grid, near)
        on_cells = np.array([self.on_cells(cells), self.sd_on_cells(cells)])
        pgv_cm_s, sd_log10 = np.pad(on_cells, [(0, 0), (0, 1)], constant_values=np.nan)[:, positions]
        return pgv_cm_s, sd_log10


def cells_at(grid: Grid, lat: ArrayLike, lon: ArrayLike) -> tuple[mesh.Cells, NDArray]:
    """The land cells of some points, and each point's position among them, or -1."""
    return _as_cells(grid, grid.cell_near(lat, lon))


def _as_cells(grid: Grid, near: NDArray) -> tuple[mesh.Cells, NDArray]:
    positions = np.full(len(near), -1)
    cells, positions[near >= 0] = np.unique(near[near >= 0], return_inverse=True)
    return mesh.Cells.from_sorted(grid.row_of(cells), grid.cols[cells]), positions


def over_boxes(
    lattice: Lattice, grid: Grid, lat: NDArray, lon: NDArray, pgv_cm_s: NDArray, sd_log10: NDArray
) -> tuple[NDArray, NDArray]:
    """From the surface PGV and the deviation of some points' cells, those of wherever each point may be.

    Only a rounded position changes, and not one in a station's cell.
    """
    cells = grid.cell_near(lat, lon)
    own = np.flatnonzero(cells >= 0)
    own = own[~np.isin(mesh.key_of(grid.row_of(cells[own]), grid.cols[cells[own]]), lattice.pin_keys)]
    box = sites_at(grid, lat[own], lon[own])
    trust = Trust(*lattice.ground_trust)
    pgv_cm_s, sd_log10 = pgv_cm_s.copy(), sd_log10.copy()
    pgv_cm_s[own] *= 10 ** (trust.detail * (box.detail - grid.ground.detail_at(cells[own])))
    sd_log10[own] = np.sqrt(sd_log10[own] ** 2 + box.variance(trust))
    return pgv_cm_s, sd_log10


class Coverage:
    """The refined map reaches as far as a Delaunay map through its stations would."""

    def __init__(self, lat: ArrayLike, lon: ArrayLike, conditions: Conditions) -> None:
        self._positions = np.array([lat, lon], float)
        self._distances_km = {"coast_km": conditions["coast_km"], "reach_km": conditions["reach_km"]}
        self.of_reporting = self._through(self._positions)

    def with_silent(self, silent: Sequence[SilentStation]) -> Surface:
        """It is the same, unless one of them lies beyond it, as at the tip of a peninsula."""
        positions = np.array([(station["lat"], station["lon"]) for station in silent]).reshape(-1, 2).T
        beyond = positions[:, np.isnan(self.of_reporting.at_points(*positions))] if silent else positions
        return self._through(np.hstack([self._positions, beyond])) if beyond.size else self.of_reporting

    def _through(self, positions: NDArray) -> Surface:
        return Reach(positions[0], positions[1], **self._distances_km)


class Nodes(NamedTuple):
    """A field at some nodes of the lattice, whose keys are sorted."""

    keys: NDArray
    prediction: Prediction

    @classmethod
    def of(cls, field: Field, keys: NDArray) -> "Nodes":
        return cls(keys, field.predict(node_positions_km(keys)))

    def extended(self, field: Field, keys: NDArray) -> "Nodes":
        """At other keys, which are mostly the same. Only the new ones are predicted."""
        is_known = np.isin(keys, self.keys, assume_unique=True)
        columns = np.empty((len(Prediction._fields), len(keys)))
        columns[:, is_known] = np.array(self.prediction)[:, np.searchsorted(self.keys, keys[is_known])]
        columns[:, ~is_known] = Nodes.of(field, keys[~is_known]).prediction
        return Nodes(keys, Prediction(*columns))


class Drawing:
    """The lattice of a fit."""

    def __init__(self, fit: Fit, pins: "Pins", nodes: Nodes) -> None:
        self._pins = pins
        self._node_keys = nodes.keys
        self._trust = fit.field.trust
        self._ground_correction = fit.grid.ground.broad_correction(self._node_keys, self._trust)
        self.nodes_km = node_positions_km(self._node_keys)
        self.at_nodes = nodes.prediction

    def lattice(self, shift_log10: NDArray | float = 0.0) -> Lattice:
        pins = self._pins
        log_pgv = self.at_nodes.log_pgv + self._ground_correction + shift_log10
        at_nodes = np.array([log_pgv, np.sqrt(self.at_nodes.variance)])
        lattice = Lattice.of(self._node_keys, at_nodes, pins.keys, pins.values, pins.is_alone)
        return replace(lattice, pin_shared_values=pins.shared_values, ground_trust=np.array(self._trust))


class Pins(NamedTuple):
    """As `Lattice` holds them."""

    keys: NDArray
    values: NDArray
    shared_values: NDArray
    is_alone: NDArray


def pins_of(fit: Fit, silent: Sequence[Silent]) -> Pins:
    """A cell takes the mean intensity of its stations. A lower bound yields to a reading beside it."""
    grid, own, (settled, variance) = fit.grid, fit.field.stations, fit.field.settled
    settled = np.minimum(settled, np.maximum(own.highest - _INSIDE_A_CLASS, own.lowest))
    more = np.array([station[2:] for station in silent]).reshape(-1, 4).T
    lat, lon, log_pgv, variance = map(np.append, (fit.lat, fit.lon, settled, variance), more)
    is_alone = np.append(fit.field.is_set_aside, np.zeros(len(silent), bool))
    weights = np.append(np.where(np.isinf(own.highest), 1e-9, 1), np.full(len(silent), 1e-9))
    near = grid.cell_near(lat, lon)
    cells, pin_of = np.unique(near[near >= 0], return_inverse=True)

    def mean(values: NDArray) -> NDArray:
        return np.bincount(pin_of, (weights * values)[near >= 0]) / np.bincount(pin_of, weights[near >= 0])

    shared = np.log10(pgv_from_intensity(mean(intensity_from_pgv(10**log_pgv))))
    surface = np.where(np.bincount(pin_of) > 1, shared, mean(log_pgv))
    bedrock = surface - np.log10(grid.amplification[cells].astype(float)) + _ROUNDING_ALLOWANCE
    box_detail = mean(np.append(fit.mapped_sites.detail, sites_at(grid, *more[:2]).detail))
    cell_detail = grid.ground.detail_at(cells)
    return Pins(
        keys=mesh.key_of(grid.row_of(cells), grid.cols[cells]),
        values=np.array([bedrock, np.sqrt(mean(variance))]),
        shared_values=bedrock + cell_detail - fit.field.trust.detail * box_detail,
        is_alone=mean(is_alone) > 0.25,
    )
