"""The towns of a municipality or ward, down to the chōme, and which of them a piece of an address names."""

import json
import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazard.formats import values
from hazard.formats.names import address_key
from hazard.runtime.prepared import fetch_prepared
from hazard.science import mesh

from .datasets import recent_dataset
from .grid import grid_of
from .models import Dataset, Locality

_NUMBER = "[一二三四五六七八九十]+"
_CHOME = re.compile(rf"(?<=.)({_NUMBER})丁目?$")
_REMARK = re.compile(r"\([^|]*\)")
_TYPED_CHOME = re.compile(rf"({_NUMBER})(?:丁|-|ノ|$)")
_SHORTEST_INNER_NAME = 3
_LISTS = """
    SELECT towns::text FROM inventory_townlist
    WHERE locality_id IN (SELECT code FROM inventory_locality WHERE code = %s OR municipality_id = %s)
    ORDER BY locality_id
"""


class Town(NamedTuple):
    name: str
    lat: float
    lon: float


class Towns:
    def __init__(self, towns: list[Town]) -> None:
        self.all = towns
        self.positions = np.array([town[1:] for town in towns], float).reshape(-1, 2)
        self._by_stem: dict[str, list[tuple[str | None, Town]]] = defaultdict(list)
        # One long text is several times faster than each name alone.
        together = "|".join(town.name.replace("|", "") for town in towns)
        keys = _REMARK.sub("", address_key(values.plain(together))).split("|")
        for town, key in zip(towns, keys, strict=False):
            chome = _CHOME.search(key) if "丁" in key else None
            self._by_stem[key[: chome.start()] if chome else key].append((chome and chome[1], town))

    def named_by(self, key: str) -> list[Town]:
        """`key` is an `address_key` of what follows the municipality. With no chōme, it names them all."""
        for length in range(len(key), 0, -1):
            if key[:length] in self._by_stem:
                return self._narrowed(key[:length], key[length:])
        # Kyoto puts the street before the town.
        if inner := [stem for stem in self._by_stem if len(stem) >= _SHORTEST_INNER_NAME and stem in key]:
            stem = max(inner, key=len)
            return self._narrowed(stem, key.partition(stem)[2])
        start = re.sub(rf"({_NUMBER}|\d+)(丁|番|-|$).*", "", key)
        stems = [stem for stem in self._by_stem if len(start) > 1 and stem.startswith(start)]
        return [town for stem in stems for _, town in self._by_stem[stem]]

    def _narrowed(self, stem: str, rest: str) -> list[Town]:
        typed, members = _TYPED_CHOME.match(rest), self._by_stem[stem]
        return [town for chome, town in members if typed and chome == typed[1]] or [t for _, t in members]


def towns_of(locality_code: str) -> Towns:
    """A designated city has those of all its wards, and so has a ward that is newer than the lists."""
    return _towns_of(recent_dataset(), locality_code)


def towns_in_block(row: int, col: int) -> list[Town]:
    """Those in the 10 km mesh with this south-west cell."""
    grid, steps = grid_of(recent_dataset()), np.arange(mesh.BLOCK_SIDE)
    cells = grid.cells.index_of(row + steps[:, None], col + steps)
    found = []
    for code in np.unique(grid.municipality_of(cells[cells >= 0])).tolist():
        towns = towns_of(code)
        offsets = np.array(
            [mesh.row_of(towns.positions[:, 0]) - row, mesh.col_of(towns.positions[:, 1]) - col]
        )
        found += [towns.all[i] for i in np.flatnonzero((offsets // mesh.BLOCK_SIDE == 0).all(axis=0))]
    return found


@lru_cache(maxsize=1024)
def _towns_of(dataset: Dataset, code: str) -> Towns:
    if lists := fetch_prepared(_LISTS, [code, code]):
        return Towns([Town(*town) for (towns,) in lists for town in json.loads(towns)])
    city = Locality.objects.values_list("municipality", flat=True).get(pk=code)
    return Towns([]) if city == code else _towns_of(dataset, city)
