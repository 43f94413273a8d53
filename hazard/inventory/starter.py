"""Loads the starter data: regions, places and curves from fixtures/, and a mesh derived from them."""

import csv
import json
import lzma
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry, Point
from django.db import transaction
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates
from shapely.geometry import shape
from tqdm import tqdm

import fixtures
from hazard.formats.names import town_key
from hazard.runtime.bulk import copy_rows
from hazard.science import mesh, proxies
from hazard.science.raster import cells_inside

from .blocks import CellTable, save_blocks
from .grid import cache_grid
from .methods import import_method
from .models import Dataset, Layer, Locality, Municipality, PostalCode, Prefecture, TownList
from .own_fit import published_methods
from .provenance import MESH_LAYERS

_PEOPLE_SIGMA_CELLS, _SETTLEMENT_SIGMA_CELLS = 4, 12


class _Area(NamedTuple):
    properties: dict[str, Any]
    boundary: shapely.Geometry


class _Town(NamedTuple):
    locality: str
    name: str
    lat: float
    lon: float


def load_starter_data(label: str = "Loading the starter data") -> Dataset:
    """Makes the first dataset in one transaction, with a progress bar on standard error."""
    bar_format = label + " {percentage:3.0f}%|{bar:30}| {elapsed}"
    with tqdm(total=100, bar_format=bar_format, mininterval=0.5) as bar, transaction.atomic():
        dataset = Dataset.objects.create(name="Starter data", is_current=True)
        for percent in _load(dataset):
            bar.update(percent)
        bar.update(100 - bar.n)
    return dataset


def load_town_lists() -> None:
    lists = defaultdict(list)
    for code, name, lat, lon in _read_rows("towns.csv.xz"):
        lists[code].append((name, float(lat), float(lon)))
    rows = ((code, json.dumps(towns, ensure_ascii=False)) for code, towns in lists.items())
    copy_rows(TownList, ["locality_id", "towns"], rows)


def _load(dataset: Dataset) -> Iterator[float]:
    """Yields the rough percentage of the time that each step takes."""
    Layer.objects.bulk_create(Layer(dataset=dataset, **layer) for layer in json.loads(_read("layers.json")))
    for method in published_methods().values():
        import_method(method, enabled=True)
    features = json.loads(_read("regions.geojson.xz"))["features"]
    areas = [_Area(feature["properties"], shape(feature["geometry"])) for feature in features]
    municipalities = [area for area in areas if len(area.properties["code"]) == 5]
    _save_regions([area for area in areas if len(area.properties["code"]) == 2], municipalities)
    towns = [_Town(code, name, float(lat), float(lon)) for code, name, lat, lon in _read_rows("towns.csv.xz")]
    inside = {area.properties["code"]: area.boundary.point_on_surface() for area in municipalities}
    yield 10
    # The mesh is worked out, and later cached, while this thread writes to the database.
    with ThreadPoolExecutor(1) as helper:
        deriving = helper.submit(_derive_mesh, municipalities, towns)
        _save_localities(towns, inside)
        yield 15
        copy_rows(PostalCode, ["code", "locality_id", "town"], _read_rows("postal.csv.xz"))
        yield 10
        table = deriving.result()
        yield 20
        caching = helper.submit(cache_grid, dataset, table)
        for share in save_blocks(dataset, table):
            yield 44 * share
        caching.result()


def _save_regions(prefectures: list[_Area], municipalities: list[_Area]) -> None:
    def columns(area: _Area) -> dict[str, Any]:
        boundary = GEOSGeometry(memoryview(area.boundary.wkb), srid=4326)
        return {key: area.properties[key] for key in ("code", "name", "name_en")} | {"boundary": boundary}

    Prefecture.objects.bulk_create(Prefecture(**columns(area)) for area in prefectures)
    Municipality.objects.bulk_create(
        Municipality(prefecture_id=area.properties["code"][:2], **columns(area)) for area in municipalities
    )


def _save_localities(towns: list[_Town], inside_of: dict[str, shapely.Point]) -> None:
    points: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    rows = list(_read_rows("localities.csv.xz"))
    city_of = {code: municipality for code, municipality, _ in rows}
    keys = {name: town_key(name) for name in {town.name for town in towns}}
    for town in towns:
        # A designated city holds the towns of all its wards too.
        for code in {town.locality, city_of[town.locality]}:
            points[code][keys[town.name]].append((town.lat, town.lon))
    localities = []
    for code, municipality, name in rows:
        centres = {key: _middle_point(members) for key, members in points[code].items() if key}
        inside = inside_of[municipality]
        lat, lon = _middle_point(list((centres or {"": (inside.y, inside.x)}).values()))
        localities.append(Locality(code, municipality, name, Point(lon, lat, srid=4326), centres))
    Locality.objects.bulk_create(localities)


def _middle_point(points: list[tuple[float, float]]) -> tuple[float, float]:
    """The point closest to the mean. The mean itself can lie in the sea, between islands."""
    if len(points) == 1:
        return points[0]
    lat, lon = (sum(coordinates) / len(points) for coordinates in zip(*points, strict=True))
    return min(points, key=lambda point: (point[0] - lat) ** 2 + (point[1] - lon) ** 2)


def _derive_mesh(municipalities: list[_Area], towns: list[_Town]) -> CellTable:
    parts = [cells_inside(area.boundary) for area in municipalities]
    # A centre on a shared border goes to the lower code.
    keys, first = np.unique(np.concatenate([rows << 16 | cols for rows, cols in parts]), return_index=True)
    rows, cols = keys >> 16, keys & 0xFFFF
    owner = np.repeat(np.arange(len(parts)), [len(part_rows) for part_rows, _ in parts])[first]

    sharing = Counter((town.locality, town.name) for town in towns)
    weights = np.array([1 / sharing[town.locality, town.name] for town in towns])
    points = mesh.row_of([town.lat for town in towns]), mesh.col_of([town.lon for town in towns]), weights
    spread = proxies.blur_onto_cells(*points, rows, cols, _PEOPLE_SIGMA_CELLS).astype(float)
    spread[np.bincount(owner, spread)[owner] == 0] = 1  # no town point at all: spread evenly
    totals = np.array([area.properties["population"] for area in municipalities])
    people = (spread * (totals / np.bincount(owner, spread))[owner]).astype(np.float32)

    area_km2 = np.bincount(owner, np.multiply(*mesh.cell_size_km(rows)))
    buildings = people * proxies.buildings_per_person(totals / area_km2).astype(np.float32)[owner]
    settlement = proxies.blur_onto_cells(*points, rows, cols, _SETTLEMENT_SIGMA_CELLS)
    arrays = {
        "municipality": np.array([int(area.properties["code"]) for area in municipalities], np.uint16)[owner],
        "avs30_m_s": proxies.avs30_m_s(_elevation_m(rows, cols), settlement).round().astype(np.float32),
        "day_population": people,
        "night_population": people,
        "buildings": np.outer(buildings, proxies.BUILDING_SHARES.astype(np.float32)),
        "ward": np.zeros(len(rows), np.uint16),
        "parts": np.zeros((len(rows), len(MESH_LAYERS)), np.uint16),
    }
    return CellTable(mesh.Cells.from_sorted(rows, cols), arrays)


def _elevation_m(rows: NDArray, cols: NDArray) -> NDArray:
    model = json.loads(_read("elevation.json.xz"))
    south_of = (model["north"] - mesh.centre_lat(rows)) * model["cells_per_degree"] - 0.5
    east_of = (mesh.centre_lon(cols) - model["west"]) * model["cells_per_degree"] - 0.5
    return map_coordinates(np.array(model["elevation_m"], np.float32), [south_of, east_of], order=1)


def _read(name: str) -> str:
    content = (fixtures.FOLDER / name).read_bytes()
    return (lzma.decompress(content) if name.endswith(".xz") else content).decode()


def _read_rows(name: str) -> Iterator[list[str]]:
    return csv.reader(_read(name).splitlines()[1:])
