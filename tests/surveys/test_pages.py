import io
import math
import re

import pytest
from django.db import OperationalError, connection
from PIL import Image

from surveys.models import Response
from tests.cast import SENDAI

from .conftest import FIVE_UPPER, RUIN

FORM = {"where": "indoors", "place": "980-0803", "answers.felt_indoors": "startling", "answers.lamps": "wide"}


@pytest.fixture
def page(crowd):
    return f"/events/{crowd.event}/survey/"


def inputs_of(html):
    """What a browser would send of the hidden, typed and ticked inputs."""
    fields = {}
    for tag in re.findall(r"<input[^>]+>", html):
        if not re.search("radio|checkbox", tag) or " checked" in tag:
            fields.setdefault(re.search(r'name="(.*?)"', tag)[1], []).append(
                re.search(r'value="(.*?)"', tag)[1]
            )
    return fields


def test_it_starts_with_safety_in_both_languages(client, page):
    for language, words in (("en", "not a way to call for help"), ("ja", "救助を呼べません")):
        first = re.search(r"<main>\s*<p[^>]*>(.*?)</p>", client.get(f"{page}?lang={language}").text)[1]
        assert words in first


def test_a_fault_keeps_every_answer_and_a_double_submit_without_cookies_counts_once(client, page):
    ticks = {
        "answers.damage_indoors": ["blackout", "cracks"],
        "comment": "</textarea><b>",
        "place": "000-0000",
    }
    refused = client.post(page, inputs_of(client.get(page).text) | FORM | ticks)
    assert (refused.status_code, "not a known postal code" in refused.text) == (400, True)
    assert "&lt;/textarea&gt;&lt;b&gt;</textarea>" in refused.text
    for _ in range(2):
        client.cookies.clear()
        receipt = client.post(page, inputs_of(refused.text) | {"place": "〒９８００８０３"}, follow=True).text
    assert Response.objects.get().answers == {
        "felt_indoors": ["startling"], "lamps": ["wide"], "damage_indoors": ["blackout", "cracks"],
    }  # fmt: skip
    assert re.findall(r'data-class="(.*?)"', receipt) == ["4", "5+"]
    assert "(4 to 5−)" in receipt


def test_the_answers_survive_a_throttle_another_sites_post_and_a_database_outage(client, page, settings):
    def broken(*_):
        raise OperationalError

    kept = [client.post(page, FORM, headers={"Sec-Fetch-Site": "cross-site"})]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(connection, "ensure_connection", broken)
        kept.append(client.post(page, FORM))
    settings.JRISQ_SURVEY_PER_MINUTE = 0
    kept.append(client.post(page, FORM))
    assert [response.status_code for response in kept] == [403, 503, 429]
    assert all(inputs_of(r.text)[name] == [value] for r in kept for name, value in FORM.items())
    assert not Response.objects.exists()


def test_with_no_event_the_form_asks_when_and_the_receipt_says_it_waits(client, db):
    receipt = client.post("/survey/", inputs_of(client.get("/survey/").text) | FORM, follow=True)
    assert "No earthquake is matched" in receipt.text
    assert Response.objects.get().felt_at


def test_nothing_public_gives_a_persons_position_or_words(crowd, client, page):
    crowd.answer(times=2)
    receipt = crowd.answer(RUIN, (38.27319, 140.87417), comment="under the old persimmon")["receipt"]
    crowd.answer(at=(38.41234, 140.61234), comment="alone by the persimmon")
    assert crowd.felt()["counted"] == 4
    event, levels = f"/events/{crowd.event}/", ("1km", "10km", "municipality")
    paths = [
        page, f"/m/{crowd.event}/", f"/survey/receipt/{receipt}/", f"/api/v1/responses/{receipt}/",
        *(f"{event}?layer=reported_damage&level={level}&region=04100" for level in levels),
        *(f"{event}felt/{level}.csv" for level in levels),
        *(f"/api/v1{event}felt/?level={level}" for level in levels),
    ]  # fmt: skip
    for path in paths:
        response = client.get(path)
        assert response.status_code == 200
        assert not re.search(r"persimmon|38\.273|140\.874|38\.41|574044|574054", response.text), path
    assert "destroyed" not in client.get(paths[-1]).text  # one person's tick
    assert client.get("/api/v1/responses/").status_code == 405
    assert client.get("/admin/surveys/response/").status_code == 302


@pytest.mark.parametrize(
    ("layer", "level", "zoom", "colour", "clear_at"),
    [
        ("felt", "1km", 13, (255, 153, 0), (38.27, 140.885)),  # JMA's colour for 5+
        ("felt", "10km", 9, (255, 153, 0), (38.27, 140.9)),
        ("felt", "municipality", 9, (255, 153, 0), (38.25, 140.33)),
        ("reported_damage", "1km", 13, (196, 64, 159), (38.28, 140.87)),
    ],
)
def test_a_tile_colours_the_area_and_leaves_the_rest_clear(
    crowd, client, layer, level, zoom, colour, clear_at
):
    def pixel(lat, lon):
        x, y = (lon + 180) / 360, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2
        (column, east), (row, south) = (divmod(int(unit * 256 * 2**zoom), 256) for unit in (x, y))
        png = client.get(f"/events/{crowd.event}/felt/tiles/{layer}/{zoom}/{column}/{row}.png?level={level}")
        return Image.open(io.BytesIO(png.content)).convert("RGBA").getpixel((east, south))

    assert pixel(*SENDAI)[3] == 0
    crowd.answer(FIVE_UPPER | {"damage_indoors": "cracks"}, times=3)
    crowd.felt()
    assert pixel(*SENDAI) == (*colour, 255)
    assert pixel(*clear_at)[3] == 0


def test_the_map_page_charts_felt_against_estimated_and_hears_of_new_responses(crowd, client):
    path = f"/events/{crowd.event}/?layer=felt&level=1km&at=38.27,140.87"
    version = client.get(path).context["selection"].version
    crowd.answer({"felt_indoors": "startling", "lamps": "wide", "damage_indoors": "blackout"}, times=3)
    crowd.felt()
    page = client.get(path, headers={"If-Version": version})
    assert re.findall(r'<circle cx="(.*?)" cy="(.*?)"', page.text) == [
        ("216.0", "-160.0")
    ]  # 5.4 and 4.0, by 40
    assert "felt less estimated is -1.4" in page.text
    assert "The power went out (3)" in page.text
    assert client.get(f"/events/{crowd.event}/felt/tiles/felt/9/1/1.png?level=mesh").status_code == 400
