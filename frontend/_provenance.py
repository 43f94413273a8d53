"""Which of a dataset's layers are official, derived or assumed, by prefecture and as small maps."""

import io
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hazard.events.reports.wording import translated
from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset, Layer, Provenance
from hazard.inventory.places import areas_by_code
from hazard.inventory.provenance import MESH_LAYERS, parts_of, percentage

from ._drawing.palette import PROVENANCE_COLOURS, SEA_COLOUR

MAP_PIXELS = 640, 740

_PREFECTURE_CODES = 48
_NORTH_ROW, _WEST_COL, _ROWS_PER_PIXEL, _COLS_PER_PIXEL = 22_032, 7_200, 14.4, 11.9  # 45.9 N, 122.5 E


def described_layers(dataset: Dataset) -> list[dict[str, Any]]:
    layers = {layer.kind: layer for layer in dataset.layers.all()}
    return [
        {"kind": kind, "name": name, "has_map": kind in MESH_LAYERS, "parts": _described_parts(layers[kind])}
        for kind, name in Layer.Kind.choices
        if kind in layers
    ]


def _described_parts(layer: Layer) -> list[dict[str, Any]]:
    return [
        {
            "provenance": Provenance(part.provenance),
            "source": translated(vars(part), "source"),
            "land": percentage(part.land_share),
            "people": percentage(part.people_share),
        }
        for part in sorted(parts_of(layer), key=lambda part: -part.land_share)
        if part.land_share
    ]


def prefecture_rows(dataset: Dataset) -> list[tuple[str, list[list[tuple[Provenance, str]]]]]:
    """A name, and for each layer its provenances with their shares of the land."""
    rows = []
    for code, area in areas_by_code().items():
        if len(code) == 2 and (by_layer := _cell_counts(dataset)[int(code)]).any():
            shares = (zip(Provenance, counts / counts.sum(), strict=True) for counts in by_layer)
            cells = [
                [(name, percentage(share) * bool(share < 1)) for name, share in own if share]
                for own in shares
            ]
            rows.append((area.local_name, cells))
    return rows


@lru_cache(maxsize=2 * len(MESH_LAYERS))
def provenance_map(dataset: Dataset, kind: str) -> bytes:
    """A PNG of Japan. A pixel has the colour of most of its cells."""
    grid, (width, height) = grid_of(dataset), MAP_PIXELS
    top = np.repeat(((_NORTH_ROW - grid.rows) / _ROWS_PER_PIXEL).astype(np.int32), np.diff(grid.row_starts))
    left = ((np.arange(1 << 16) - _WEST_COL) / _COLS_PER_PIXEL).astype(np.int32)[grid.cols]
    is_shown = (top >= 0) & (top < height) & (left >= 0) & (left < width)
    bins = ((top * width + left) * len(Provenance) + _provenance_numbers(dataset, kind))[is_shown]
    counts = np.bincount(bins, minlength=width * height * len(Provenance)).reshape(height, width, -1)
    image = Image.fromarray(np.where(counts.any(axis=2), 1 + counts.argmax(axis=2), 0).astype(np.uint8))
    image.putpalette(bytes.fromhex("".join([SEA_COLOUR, *PROVENANCE_COLOURS.values()])))
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()


@lru_cache(maxsize=4)
def _cell_counts(dataset: Dataset) -> NDArray:
    """As [prefecture, layer, provenance]."""
    grid = grid_of(dataset)
    by_run = (grid.municipality_codes.astype(int) // 1000).astype(np.uint8)[grid.run_municipalities]
    first_bins = np.repeat(by_run, np.diff(grid.run_starts)) * len(Provenance)
    size = _PREFECTURE_CODES * len(Provenance)
    counts = [
        np.bincount(first_bins + _provenance_numbers(dataset, kind), None, size) for kind in MESH_LAYERS
    ]
    return np.reshape(counts, (len(MESH_LAYERS), _PREFECTURE_CODES, -1)).swapaxes(0, 1)


def _provenance_numbers(dataset: Dataset, kind: str) -> NDArray:
    by_part = [Provenance.values.index(part.provenance) for part in parts_of(dataset.layers.get(kind=kind))]
    return np.array(by_part, np.uint8)[grid_of(dataset).parts[:, MESH_LAYERS.index(kind)]]
