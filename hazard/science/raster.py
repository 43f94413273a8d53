"""Polygons to mesh cells."""

import numpy as np
import shapely
from numpy.typing import NDArray

from . import mesh


def cells_inside(boundary: shapely.Geometry) -> tuple[NDArray, NDArray]:
    """The rows and columns of the cells whose centres lie in a polygon or multipolygon."""
    rows, cols = [], []
    for part in shapely.get_parts(boundary):
        west, south, east, north = part.bounds
        box_rows = np.arange(int(mesh.row_of(south)), int(mesh.row_of(north)) + 1)
        box_cols = np.arange(int(mesh.col_of(west)), int(mesh.col_of(east)) + 1)
        shapely.prepare(part)
        inside = shapely.intersects_xy(part, mesh.centre_lon(box_cols), mesh.centre_lat(box_rows)[:, None])
        row_numbers, col_numbers = np.nonzero(inside)
        rows.append(box_rows[row_numbers])
        cols.append(box_cols[col_numbers])
    return np.concatenate(rows), np.concatenate(cols)
