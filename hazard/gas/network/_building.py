"""Builds the 50 m mesh from the layers."""

import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.formats.gas import Boreholes, Customers, Pipes
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import FALLBACK_AVS30_M_S, Grid, grid_of
from hazard.runtime.packing import pack_arrays, unpack_arrays, unpack_columns
from hazard.science import boreholes, fine_mesh, mesh
from hazard.science.fragility import BUILDING_CLASSES
from hazard.science.inverse_distance import weighted_average

from ..models import Block, Layer, Mesh, Report, RiskMap

MAX_CELLS = 8_000_000  # 20,000 km²

_MOST_OVERLAP = 0.01
_OUTLINE_DEGREES = 0.0002


class NetworkError(ValueError):
    """The network cannot be changed or used so. The message says why."""


def build_mesh() -> dict[str, Any]:
    """It returns the new mesh's summary. Hold the network's lock."""
    layers = {layer.kind: layer for layer in Layer.objects.exclude(kind="sources")}
    blocks, grid = list(Block.objects.all()), grid_of(current_dataset())
    shapes = [shapely.from_wkb(bytes(block.boundary.wkb)) for block in blocks]
    keys, block_of = _cells_of(blocks, shapes)
    land = _land_cells(grid, keys)
    classes, geology = _geology(layers.get("geology"))
    ground = _class_at(geology, *fine_mesh.centres(keys))
    log_amplification = np.full(len(keys), np.nan, np.float32)
    if layer := layers.get("boreholes"):
        _from_boreholes(
            Boreholes(**unpack_arrays(layer.content)[""]), geology, keys, ground, log_amplification
        )
    is_unbored = np.isnan(log_amplification)
    avs30_m_s = np.nan_to_num(
        np.where(land >= 0, grid.avs30_m_s[land], np.nan)[is_unbored], nan=FALLBACK_AVS30_M_S
    )
    log_amplification[is_unbored] = boreholes.log_si_amplification(avs30_m_s)
    stock, totals = _stock(layers, keys)
    arrays = {
        "keys": np.diff(keys, prepend=0),
        "block": block_of,
        "ground": ground,
        "log_amplification": log_amplification,
        "building_mix": _building_mix(grid, land, block_of, len(blocks)),
    }
    summary = {
        "cells": len(keys),
        "is_generated": any(layer.is_generated for layer in layers.values()),
        "layers": {
            kind: {"source": layer.source, "is_generated": layer.is_generated, "amount": layer.amount}
            for kind, layer in layers.items()
        },
        "share_without_boreholes": round(float(is_unbored.mean()), 4),
        "classes": classes,
        "frame": _frame(shapely.total_bounds(shapes)),
        "blocks": [
            {
                "code": block.code,
                "frame": _frame(shape.bounds),
                "municipality": _municipality(grid, land[block_of == number]),
            }
            for number, (block, shape) in enumerate(zip(blocks, shapes, strict=True))
        ],
    } | totals
    in_use = [
        *Report.objects.values_list("mesh", flat=True).order_by().distinct(),
        *RiskMap.objects.values_list("mesh", flat=True),
    ]
    newest = Mesh.objects.order_by("-pk").values_list("pk", flat=True)[:1]  # a report may be under way on it
    Mesh.objects.exclude(pk__in=[*in_use, *newest]).only("pk").delete()
    Mesh.objects.create(
        summary=summary, outlines=_outlines(blocks, shapes), cells=pack_arrays({"": arrays | stock})
    )
    return summary


def _cells_of(blocks: Sequence[Block], shapes: Sequence[shapely.Geometry]) -> tuple[NDArray, NDArray]:
    boxes = shapely.area(shapely.envelope(shapely.get_parts(shapes))).sum()
    per_square_degree = fine_mesh.ROWS_PER_DEGREE * fine_mesh.COLS_PER_DEGREE
    if max(shapely.area(shapes).sum(), boxes / 10) * per_square_degree > MAX_CELLS:
        raise NetworkError(f"the blocks cover more than the limit of {MAX_CELLS:,} cells of 50 m")
    own = [fine_mesh.keys_inside(shape) for shape in shapes]
    numbers = np.repeat(np.arange(len(blocks), dtype=np.int32), [len(each) for each in own])
    keys, firsts = np.unique(np.concatenate(own), return_index=True)
    kept = np.bincount(numbers[firsts], minlength=len(blocks))
    for block, cells, count in zip(blocks, own, kept, strict=True):
        if not len(cells):
            raise NetworkError(f"block {block.code} is too small to hold a 50 m cell")
        if count < len(cells) * (1 - _MOST_OVERLAP):
            other = blocks[numbers[firsts][fine_mesh.index_in(keys, cells)].min()]
            raise NetworkError(f"block {block.code} overlaps block {other.code}")
    return keys, numbers[firsts]


def _land_cells(grid: Grid, keys: NDArray) -> NDArray:
    coarse, positions = fine_mesh.coarse_cells(keys)
    return grid.cell_near(mesh.centre_lat(coarse.cell_rows()), mesh.centre_lon(coarse.cols))[positions]


def _geology(layer: Layer | None) -> tuple[list[str], list[tuple[int, shapely.Geometry]]]:
    stored = unpack_columns(layer.content) if layer else {"class": [], "wkb": []}
    classes = ["", *sorted(set(stored["class"]))]
    return classes, [
        (classes.index(key), part)
        for key, wkb in zip(stored["class"], stored["wkb"], strict=True)
        for part in shapely.get_parts(shapely.from_wkb(wkb))
    ]


def _class_at(geology: Sequence[tuple[int, shapely.Geometry]], lat: NDArray, lon: NDArray) -> NDArray:
    """Where zones overlap, the later one holds."""
    classes, by_lat = np.zeros(len(lat), np.uint16), np.argsort(lat, kind="stable")
    lat, lon = lat[by_lat], lon[by_lat]
    for number, polygon in geology:
        west, south, east, north = polygon.bounds
        first, last = np.searchsorted(lat, [south, north])
        near = first + np.flatnonzero((west <= lon[first:last]) & (lon[first:last] <= east))
        shapely.prepare(polygon)
        classes[by_lat[near[shapely.intersects_xy(polygon, lon[near], lat[near])]]] = number
    return classes


def _from_boreholes(
    logs: Boreholes,
    geology: Sequence[tuple[int, shapely.Geometry]],
    keys: NDArray,
    ground: NDArray,
    out: NDArray,
) -> None:
    """A cell takes only the boreholes of its own geological class."""
    velocity_m_s = boreholes.shear_velocity_m_s(logs.n_value, logs.is_clay)
    at_boreholes = boreholes.log_si_amplification(
        boreholes.avs20_m_s(logs.borehole, logs.depth_m, velocity_m_s)
    )
    classes = _class_at(geology, logs.lat, logs.lon)
    for number in np.unique(classes):
        own, cells = classes == number, ground == number
        out[cells] = weighted_average(keys[cells], logs.lat[own], logs.lon[own], at_boreholes[None, own])[0]


def _stock(layers: dict[str, Layer], keys: NDArray) -> tuple[dict[str, NDArray], dict[str, Any]]:
    def stored(kind: str, fields: Sequence[str]) -> dict[str, NDArray]:
        return (
            unpack_arrays(layers[kind].content)[""]
            if kind in layers
            else dict.fromkeys(fields, np.zeros(0, int))
        )

    pipes, people = (
        Pipes(**stored("pipes", Pipes._fields)),
        Customers(**stored("customers", Customers._fields)),
    )
    pipe_cells, homes = (fine_mesh.index_in(keys, each.keys) for each in (pipes, people))
    is_piped, is_served = pipe_cells >= 0, homes >= 0
    arrays: dict[str, Any] = {
        name: np.bincount(homes[is_served], getattr(people, name)[is_served], len(keys)).astype(np.float32)
        for name in ("customers", "buildings")
    } | {
        "pipe_cells": np.diff(pipe_cells[is_piped], prepend=0).astype(np.int32),
        "pipe_types": pipes.types[is_piped].astype(np.uint16),
        "pipe_diameter_mm": pipes.diameter_mm[is_piped].astype(np.uint16),
        "pipe_km": pipes.length_km[is_piped].astype(np.float32),
    }
    return arrays, {
        "pipe_types": pipes.type_keys.tolist(),
        "pipe_km": round(float(pipes.length_km[is_piped].sum(dtype=float)), 3),
        "pipe_km_outside": round(float(pipes.length_km[~is_piped].sum(dtype=float)), 3),
        "customers": round(float(people.customers[is_served].sum(dtype=float))),
        "customers_outside": round(float(people.customers[~is_served].sum(dtype=float))),
    }


def _building_mix(grid: Grid, land: NDArray, block_of: NDArray, count: int) -> NDArray:
    """The inventory's shares of structure and era in each block, or the nation's where it has no building."""
    on_land = land >= 0
    sums = [
        np.bincount(block_of[on_land], grid.buildings[land[on_land], kind], count)
        for kind in range(len(BUILDING_CLASSES))
    ]
    mix = np.transpose(sums) + 1e-12 * grid.buildings[::97].sum(axis=0) + 1e-30
    return mix / mix.sum(axis=1, keepdims=True)


def _municipality(grid: Grid, land: NDArray) -> str:
    """The one that has most of a block, to call the block by."""
    numbers = grid.municipality_number_of(land[land >= 0])
    return str(grid.municipality_codes[np.bincount(numbers).argmax()]) if len(numbers) else ""


def _frame(bounds: Sequence[float]) -> list[float]:
    west, south, east, north = (round(float(each), 4) for each in bounds)
    return [south, west, north, east]


def _outlines(blocks: Sequence[Block], shapes: Sequence[shapely.Geometry]) -> bytes:
    simple = shapely.transform(shapely.simplify(shapes, _OUTLINE_DEGREES), lambda xy: xy.round(5))
    features = [
        {"type": "Feature", "id": block.code, "properties": {}, "geometry": shape.__geo_interface__}
        for block, shape in zip(blocks, simple, strict=True)
    ]
    return gzip.compress(json.dumps({"type": "FeatureCollection", "features": features}).encode(), 5)
