"""A stored mesh, unpacked once."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hazard.runtime.packing import unpack_arrays
from hazard.science import fine_mesh, mesh

from ..fragility import Fragility, factors_of, steps_of
from ..models import Mesh


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays are by cell, in the order of `keys`, unless they say otherwise."""

    id: int
    summary: dict[str, Any]
    keys: NDArray
    block: NDArray  # positions in the summary's `blocks`
    ground: NDArray  # positions in the summary's `classes`, whose first is "" for none
    log_amplification: NDArray
    customers: NDArray
    buildings: NDArray
    building_mix: NDArray  # [block, building class]
    # By cell, type and diameter:
    pipe_cells: NDArray
    pipe_types: NDArray  # positions in the summary's `pipe_types`
    pipe_diameter_mm: NDArray
    pipe_km: NDArray

    def cell_at(self, lat: NDArray, lon: NDArray) -> NDArray:
        """The position of each point's cell, or -1."""
        return fine_mesh.index_in(self.keys, fine_mesh.key_at(lat, lon))

    def cell_near(self, lat: NDArray, lon: NDArray) -> NDArray:
        """For a regulator, which may stand just outside its block."""
        cells = self.cell_at(lat, lon)
        if (is_outside := cells < 0).any():
            sample, tree = self._sample
            cells[is_outside] = sample[tree.query(np.column_stack([lat, lon])[is_outside])[1]]
        return cells

    def centre_of(self, cell: int) -> list[float]:
        return [float(each) for each in fine_mesh.centres(self.keys[cell])]

    def by_block(self, values: NDArray) -> NDArray:
        starts, blocks = self._runs
        return np.bincount(blocks, np.add.reduceat(values, starts, dtype=float))

    def highest_by_block(self, values: NDArray) -> NDArray:
        """NaN only where all are."""
        (starts, blocks), highest = self._runs, np.full(len(self.summary["blocks"]), np.nan)
        np.fmax.at(highest, blocks, np.fmax.reduceat(values, starts))
        return highest

    @cached_property
    def block_cells(self) -> NDArray:
        return np.bincount(self.block)

    @cached_property
    def block_customers(self) -> NDArray:
        return self.by_block(self.customers)

    def has(self, kind: str) -> bool:
        return kind in self.summary["layers"]

    def weighted_km(self, fragility: Fragility) -> NDArray:
        """Each cell's pipe, times the factors for its type, its diameter and the ground."""
        types, grounds = (factors_of(fragility, kind) for kind in ("pipe", "ground"))
        return _weighted_km(
            self,
            tuple(types[key] for key in self.summary["pipe_types"]),
            tuple(grounds[key] if key else 1 for key in self.summary["classes"]),
            *(tuple(each) for each in steps_of(fragility, "diameter")),
        )

    @cached_property
    def coarse(self) -> tuple[mesh.Cells, NDArray]:
        return fine_mesh.coarse_cells(self.keys)

    @cached_property
    def _runs(self) -> tuple[NDArray, NDArray]:
        """Where each stretch of cells in one block starts, and that block."""
        starts = np.flatnonzero(np.diff(self.block, prepend=-1))
        return starts, self.block[starts]

    @cached_property
    def _sample(self) -> tuple[NDArray, KDTree]:
        sample = np.arange(0, len(self.keys), 1 + len(self.keys) // 100_000)
        return sample, KDTree(np.column_stack(fine_mesh.centres(self.keys[sample])))


@lru_cache(maxsize=3)
def _weighted_km(network: Network, types: tuple, grounds: tuple, from_mm: tuple, diameters: tuple) -> NDArray:
    steps = (np.searchsorted(from_mm, network.pipe_diameter_mm, side="right") - 1).clip(min=0)
    factors = np.array(types)[network.pipe_types] * np.array(diameters)[steps]
    return (
        np.bincount(network.pipe_cells, network.pipe_km * factors, len(network.keys))
        * np.array(grounds)[network.ground]
    )


def current_network() -> Network | None:
    mesh_id = Mesh.objects.order_by("pk").values_list("pk", flat=True).last()
    return open_network(mesh_id) if mesh_id else None


@lru_cache(maxsize=2)
def open_network(mesh_id: int) -> Network:
    summary, cells = Mesh.objects.values_list("summary", "cells").get(pk=mesh_id)
    arrays = unpack_arrays(cells)[""]
    for name in ("keys", "pipe_cells"):  # stored as differences, which compress
        arrays[name] = arrays[name].cumsum()
    return Network(mesh_id, summary, **arrays)
