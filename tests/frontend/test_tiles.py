import io
import math
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import frontend
from frontend._drawing.layers import LEVELS, quantities
from frontend._drawing.palette import CLASS_COLOURS, DAMAGE_COLOURS, NO_ESTIMATE_COLOURS, PEOPLE_COLOURS
from frontend._drawing.tiles import land_tiles
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from hazard.science import mesh, scale
from tests.cast import TOKYO, row, shock


@pytest.fixture
def colour_at(api, client):
    (event_id,) = api.post(shock(TOKYO, 6.7))["events"]

    def colour_at(lat, lon, zoom, layer="intensity", **query):
        x = (lon + 180) / 360 * 2**zoom
        y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
        response = client.get(
            f"/events/{event_id}/reports/1/tiles/{layer}/{zoom}/{int(x)}/{int(y)}.png", query
        )
        assert "Vary" not in response
        assert "immutable" in response["Cache-Control"]
        pixel = Image.open(io.BytesIO(response.content)).convert("RGBA").getpixel((x % 1 * 256, y % 1 * 256))
        return bytes(pixel[:3]).hex().upper() if pixel[3] else None

    return colour_at


def test_a_tile_shows_each_cell_in_its_class_colour(api, colour_at):
    event_id, seen = api.events()[0]["id"], set()
    for step in range(0, 260, 13):
        row_number, col = 17136 + step, 12704 - step // 2
        cell = api.get(f"events/{event_id}/reports/1/cells/{mesh.code_of(row_number, col)}/")
        seen.add(scale.class_of(cell["intensity"]))
        assert colour_at(cell["lat"], cell["lon"], 12) == CLASS_COLOURS[scale.class_of(cell["intensity"])]
    assert len(seen) >= 3


def step_of(value, limits):
    return (value > 0) + sum(value >= limit for limit in limits)


def test_the_other_layers_show_what_the_api_says_of_each_cell(api, colour_at):
    event_id, seen, method = api.events()[0]["id"], set(), "murao-yamazaki-2000"
    for step in range(0, 260, 20):
        cell = api.get(f"events/{event_id}/reports/1/cells/{mesh.code_of(17136 + step, 12704 - step // 2)}/")
        at, damage = (cell["lat"], cell["lon"], 12), cell["damage"]
        exposed = step_of(cell["people"] * (cell["intensity"] >= 5.5), (10, 30, 100, 300, 1000))
        partly = step_of(damage[method]["partly_destroyed"], (0.1, 0.3, 1, 3, 10))
        ratio = step_of(max(m["destroyed_ratio"] for m in damage.values()), (0.001, 0.01, 0.03, 0.1, 0.3))
        assert colour_at(*at, "exposure", at_least="6-") == PEOPLE_COLOURS[exposed]
        assert colour_at(*at, "partly_destroyed", method=method) == DAMAGE_COLOURS[partly]
        assert colour_at(*at, "destroyed_ratio") == DAMAGE_COLOURS[ratio]
        seen.add(ratio)
    assert len(seen) >= 4


def test_a_region_is_coloured_whole_by_its_own_figure(api, colour_at):
    report, chichibu = api.latest(), (35.99, 139.08, 9)
    town = next(row for row in api.part(report, "municipalities") if row["name"] == "秩父市")
    saitama, method = report["prefectures"][10], "cabinet-office-2004"
    for level, region in (("municipality", town), ("prefecture", saitama)):
        assert (
            colour_at(*chichibu, level=level)
            == CLASS_COLOURS[scale.class_of(region["max_estimated_intensity"])]
        )
    destroyed = step_of(saitama["damage"][method]["destroyed"], (10, 100, 1000, 10_000, 100_000))
    assert colour_at(*chichibu, "destroyed", level="prefecture", method=method) == DAMAGE_COLOURS[destroyed]
    assert colour_at(*chichibu, "destroyed", level="municipality") == "FFFFFF" != DAMAGE_COLOURS[destroyed]


def test_no_estimate_is_not_zero_in_any_layer(colour_at):
    for layer, level in product(quantities(), LEVELS):
        assert colour_at(43.5, 143, 5, layer, level=level) in NO_ESTIMATE_COLOURS


@pytest.mark.parametrize("zoom", [0, 5, 16])
def test_no_estimate_and_the_sea_look_unlike_any_class(colour_at, zoom):
    assert colour_at(43.5, 143, zoom) in NO_ESTIMATE_COLOURS
    assert colour_at(33, 145, zoom) is colour_at(-40, -70, zoom) is None


def test_a_later_report_leaves_a_tile_as_it_was(api, colour_at):
    before = colour_at(36.1, 139.4, 10)
    api.post([row("late", 36.1, 139.4, 6.9)])
    assert colour_at(36.1, 139.4, 10) == before != CLASS_COLOURS["7"]


@pytest.mark.parametrize(
    "path",
    ["2/tiles/intensity/0/0/0", "1/tiles/intensity/1/2/0", "1/tiles/intensity/99/0/0", "1/tiles/x/0/0/0"],
)
def test_a_tile_that_does_not_exist_is_not_cached(api, client, path):
    (event_id,) = api.post(shock(TOKYO, 4, count=3))["events"]
    response = client.get(f"/events/{event_id}/reports/{path}.png")
    assert (response.status_code, response.get("Cache-Control")) == (404, None)


def test_the_legend_has_the_tiles_colours():
    css = (Path(frontend.__file__).parent / "static/frontend/tokens.css").read_text().upper()
    assert dict(re.findall(r'CLASS="(.+)"\] \{ --CLASS: #(\w+)', css)) == CLASS_COLOURS
    assert tuple(re.findall(r"--(?:LAND|HATCH): #(\w+)", css)) == NO_ESTIMATE_COLOURS


def test_a_tile_of_an_unknown_method_is_refused_with_the_cause(api, client):
    (event_id,) = api.post(shock(TOKYO, 4, count=3))["events"]
    response = client.get(f"/events/{event_id}/reports/1/tiles/destroyed/0/0/0.png?method=guess")
    assert (response.status_code, response.get("Cache-Control")) == (400, None)
    assert "guess is not one of the available choices" in response.text


def test_the_tiles_that_a_map_leaves_out_hold_no_land(db):
    grid, listed = grid_of(current_dataset()), land_tiles(current_dataset())
    lat, lon = grid.centre_of(np.arange(len(grid.cols)))
    x = np.floor((lon + 180) / 360 * 256)
    y = np.floor(128 - 128 / np.pi * np.log(np.tan(np.pi / 4 + np.radians(lat) / 2)))
    of_centres = set(np.flatnonzero(np.bincount((x * 256 + y).astype(int))).tolist())
    assert listed["zoom"] == 8
    assert 227 * 256 + 100 in of_centres  # Tokyo
    assert of_centres <= set(listed["tiles"])
    assert len(listed["tiles"]) < len(of_centres) + 5  # those that only a cell's edge reaches
