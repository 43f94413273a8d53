"""Where stations are taken to be: wherever a municipality has a town, as in Japan they are."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset

_BLOCK_CELLS = 40  # 10 km
_TOWN_PEOPLE, _TOWN_SHARE = 3000, 0.1  # of a block: either makes it a town of its municipality


@dataclass(frozen=True)
class Sites:
    """Each is the middle of one municipality's people within one block of the mesh."""

    lat: NDArray
    lon: NDArray
    log_amplification: NDArray
    municipality: NDArray

    def inside(self, municipalities: Iterable[str]) -> NDArray:
        """The positions of their sites, which are sorted by municipality."""
        codes = sorted(municipalities)
        starts, ends = (np.searchsorted(self.municipality, codes, side) for side in ("left", "right"))
        return np.concatenate([np.zeros(0, int), *map(np.arange, starts, ends)])


@lru_cache(maxsize=2)
def sites_of(dataset: Dataset) -> Sites:
    grid = grid_of(dataset)
    cells = np.flatnonzero(grid.night_population > 0)
    blocks = grid.row_of(cells).astype(np.int64) // _BLOCK_CELLS << 10 | grid.cols[cells] // _BLOCK_CELLS
    keys, site_of = np.unique(
        grid.municipality_number_of(cells).astype(np.int64) << 20 | blocks, return_inverse=True
    )
    people = np.bincount(site_of, grid.night_population[cells])
    municipality = keys >> 20
    is_town = people >= np.minimum(
        _TOWN_PEOPLE, _TOWN_SHARE * np.bincount(municipality, people)[municipality]
    )

    def mean(values: NDArray) -> NDArray:
        return (np.bincount(site_of, grid.night_population[cells] * values) / people)[is_town]

    lat, lon = map(mean, grid.centre_of(cells))
    return Sites(
        lat, lon, mean(np.log10(grid.amplification[cells])), grid.municipality_codes[municipality[is_town]]
    )
