"""Which cells a table by mesh speaks for. A census file leaves out the meshes where nobody lives."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.formats import values
from hazard.formats.layers import Meshes
from hazard.science import mesh
from hazard.science.spreading import positions_in

from ._draft import DraftMesh
from ._inputs import Input, LoadError

NATION = "JP"

_FIRST_MESH_SIDE = 320
# A whole file has rows in every 10 km block where people are known to live, give or take a rough estimate.
_UNLISTED_SHARE, _UNLISTED_PEOPLE = 0.01, 2000
_REGIONS_NAMED = 5


class Coverage(NamedTuple):
    cells: NDArray
    mesh_of_cell: NDArray  # for each of them, a position in the table, or -1
    description: str


def mesh_of_cells(land: DraftMesh, meshes: Meshes) -> NDArray:
    """For every cell, the position in the table of the mesh that it lies in, or -1."""
    side, found = meshes.side_cells, np.full(len(land.rows), -1, np.int32)
    band = slice(*np.searchsorted(land.rows, [meshes.rows[0], meshes.rows[-1] + side]))
    keys = mesh.key_of(land.rows[band] // side * side, land.cols[band] // side * side)
    found[band] = positions_in(mesh.key_of(meshes.rows, meshes.cols), keys)
    return found


def coverage_of(land: DraftMesh, file: Input, meshes: Meshes) -> Coverage:
    mesh_of_cell = mesh_of_cells(land, meshes)
    regions = list(file.options.regions)
    if not regions and file.content.source and not (regions := _whole_regions(land, meshes, mesh_of_cell)):
        file.content.notes.append(
            "it does not look like all of a first mesh or a prefecture, so the meshes that it omits are left "
            "as they were; if it is whole, name its area with --region"
        )
    cells = np.flatnonzero(_in_regions(land, regions) if regions else mesh_of_cell >= 0)
    names = (
        ", ".join(map(_region_name, regions)) if len(regions) <= _REGIONS_NAMED else f"{len(regions)} regions"
    )
    return Coverage(cells, mesh_of_cell[cells], f"all of {names}" if regions else "those meshes only")


def _region_name(code: str) -> str:
    kinds = {2: "prefecture", 4: "first mesh", 5: "municipality"}
    return "Japan" if code == NATION else f"{kinds[len(code)]} {code}"


def _in_regions(land: DraftMesh, regions: list[str]) -> NDArray:
    codes_by_length = {
        2: lambda: land["municipality"] // 1000,
        4: lambda: _first_meshes(land.rows, land.cols),
        5: lambda: land["municipality"],
    }
    is_inside = np.full(len(land.rows), NATION in regions)
    for code in set(regions) - {NATION}:
        is_code = code.isascii() and code.isdigit() and len(code) in codes_by_length
        if not is_code or not (own := codes_by_length[len(code)]() == int(code)).any():
            raise LoadError(
                f"--region {values.shown(code)} has no land: give {NATION}, or the code of a prefecture "
                "(2 digits), a first mesh (4) or a municipality (5)"
            )
        is_inside |= own
    return is_inside


def _whole_regions(land: DraftMesh, meshes: Meshes, mesh_of_cell: NDArray) -> list[str]:
    """e-Stat cuts its tables by first mesh or by prefecture, and a file does not say which."""
    listed_blocks = np.unique(mesh.key_of(meshes.rows // mesh.BLOCK_SIDE, meshes.cols // mesh.BLOCK_SIDE))
    blocks = mesh.key_of(land.rows // mesh.BLOCK_SIDE, land.cols // mesh.BLOCK_SIDE)
    people = land["night_population"]
    unlisted = people * ~np.isin(blocks, listed_blocks, kind="table")

    def are_whole(region_of_cell: NDArray, codes: NDArray) -> NDArray:
        everyone, missed = (np.bincount(region_of_cell, each, 10_000)[codes] for each in (people, unlisted))
        return missed <= np.maximum(_UNLISTED_SHARE * everyone, _UNLISTED_PEOPLE)

    first_meshes, first_mesh_of_cell = (
        np.unique(_first_meshes(meshes.rows, meshes.cols)),
        _first_meshes(land.rows, land.cols),
    )
    whole_meshes = are_whole(first_mesh_of_cell, first_meshes).all()
    by_first_mesh = (
        [f"{code:04}" for code in np.intersect1d(first_meshes, first_mesh_of_cell[mesh_of_cell >= 0])]
        if whole_meshes
        else []
    )
    if len(first_meshes) == 1 and by_first_mesh:
        return by_first_mesh
    prefecture_of_cell, listed = land["municipality"] // 1000, np.flatnonzero(mesh_of_cell >= 0)
    prefectures = np.unique(prefecture_of_cell[listed])
    prefectures = prefectures[are_whole(prefecture_of_cell, prefectures)]
    within = listed[np.isin(prefecture_of_cell[listed], prefectures)]
    elsewhere = np.setdiff1d(mesh_of_cell[listed], mesh_of_cell[within])
    if len(prefectures) and meshes.values[elsewhere].sum() <= _UNLISTED_SHARE * meshes.values.sum():
        return [f"{code:02}" for code in prefectures]
    return by_first_mesh


def _first_meshes(rows: NDArray, cols: NDArray) -> NDArray:
    return rows // _FIRST_MESH_SIDE * 100 + cols // _FIRST_MESH_SIDE
