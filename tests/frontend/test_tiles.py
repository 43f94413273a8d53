import io
import math
import re
from pathlib import Path

import pytest
from PIL import Image

import frontend
from frontend.palette import CLASS_COLOURS, NO_ESTIMATE_COLOURS
from hazard.science import mesh, scale
from tests.cast import TOKYO, row, shock


@pytest.fixture
def colour_at(api, client):
    (event_id,) = api.post(shock(TOKYO, 6.7))["events"]

    def colour_at(lat, lon, zoom):
        x = (lon + 180) / 360 * 2**zoom
        y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
        response = client.get(f"/events/{event_id}/reports/1/tiles/intensity/{zoom}/{int(x)}/{int(y)}.png")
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


@pytest.mark.parametrize("zoom", [0, 5, 16])
def test_no_estimate_and_the_sea_look_unlike_any_class(colour_at, zoom):
    assert colour_at(43.5, 143, zoom) in NO_ESTIMATE_COLOURS
    assert colour_at(33, 145, zoom) is colour_at(-40, -70, zoom) is None


def test_a_later_report_leaves_a_tile_as_it_was(api, colour_at):
    before = colour_at(36.1, 139.4, 10)
    api.post([row("late", 36.1, 139.4, 6.9)])
    assert colour_at(36.1, 139.4, 10) == before != CLASS_COLOURS["7"]


@pytest.mark.parametrize(
    "path", ["2/tiles/intensity/0/0/0", "1/tiles/intensity/1/2/0", "1/tiles/intensity/99/0/0"]
)
def test_a_tile_that_does_not_exist_is_not_cached(api, client, path):
    (event_id,) = api.post(shock(TOKYO, 4, count=3))["events"]
    response = client.get(f"/events/{event_id}/reports/{path}.png")
    assert (response.status_code, response.get("Cache-Control")) == (404, None)


def test_the_legend_has_the_tiles_colours():
    css = (Path(frontend.__file__).parent / "static/frontend/tokens.css").read_text().upper()
    assert dict(re.findall(r'CLASS="(.+)"\] \{ --CLASS: #(\w+)', css)) == CLASS_COLOURS
    assert tuple(re.findall(r"--(?:LAND|HATCH): #(\w+)", css)) == NO_ESTIMATE_COLOURS
