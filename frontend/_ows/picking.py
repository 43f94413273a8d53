"""The features of a layer under one pixel."""

import numpy as np

from hazard.inventory.datasets import recent_dataset
from hazard.inventory.grid import grid_of
from hazard.science import mesh
from surveys.levels import SIDE_CELLS, area_code, cell_key

from .._files.cells import cell_features
from .._files.features import Features
from .._files.subject import Subject
from .._files.tables import FELT_TABLES, REGION_TABLES, table_of
from .images import MARKER_PIXELS
from .layers import MapLayer
from .viewport import Viewport


def features_at(subject: Subject, layer: MapLayer, view: Viewport, col: int, row: int, most: int) -> Features:
    """An area is found by the cell there, as it is painted, and not by its simplified boundary."""
    if layer.table == "stations":
        stations = table_of(subject, layer.table)
        distances = np.hypot(*(view.pixels_of(stations.geometries) - (col + 0.5, row + 0.5)).T)
        nearest = np.argsort(distances)[:most]
        return stations.take(nearest[distances[nearest] <= MARKER_PIXELS / 2])
    lat, lon = view.lat_lon(np.array([row]), np.array([col]))
    grid = grid_of(recent_dataset()) if layer.has_responses else subject.report.grid
    cells = grid.cells.index_of(mesh.row_of(lat), mesh.col_of(lon))
    cells = cells[cells >= 0]
    if layer.table == "cells":
        return cell_features(subject.report, cells).labelled(subject.labels | {"notes": subject.notes})
    if (level := FELT_TABLES.get(layer.table, "")) in SIDE_CELLS:
        codes = [area_code(level, int(cell_key(level, lat, lon)[0]))]
    else:
        codes = [code[: REGION_TABLES.get(layer.table)] for code in grid.municipality_of(cells).tolist()]
    table = table_of(subject, layer.table)
    return table.take(np.isin(table.columns["code"], codes))
