"""Puts AVS30 on the cells."""

import numpy as np

from hazard.formats.layers import size_of
from hazard.formats.values import counted

from ._coverage import mesh_of_cells
from ._draft import Draft
from ._inputs import Input, LoadError


def apply_ground(draft: Draft, files: list[Input]) -> None:
    """A cell that a file omits, or has as water, keeps what it had. The finer of two files stands."""
    land = draft.mesh
    tables = [(file, file.content.meshes) for file in files if file.content.meshes]
    for file, meshes in sorted(tables, key=lambda table: -table[1].side_cells):
        mesh_of_cell = mesh_of_cells(land, meshes)
        avs30_m_s = np.append(meshes.values[:, 0].astype(np.float32), np.float32(0))[mesh_of_cell]
        cells = np.flatnonzero(avs30_m_s)
        land.to_change("avs30_m_s")[cells], land.covered[cells] = avs30_m_s[cells], True
        draft.mark("avs30", cells, file.part)
        file.summary = (
            f"{counted(len(meshes.rows), 'meshes')} of {size_of(meshes)}, for {counted(len(cells), 'cells')}"
        )
        if without := np.count_nonzero(mesh_of_cell >= 0) - len(cells):
            file.content.notes.append(f"land cells that it has no value for keep theirs: {without:,}")
    if not land.covered.any():
        raise LoadError(f"{files[0].name}: none of its meshes has both a value and land")
