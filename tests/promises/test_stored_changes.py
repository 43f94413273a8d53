"""The comparison of answers allows additions and another processor's last digits, and nothing else."""

import json
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from tools.release.stored.comparing import answer_changes
from tools.release.stored.exchanges import ANSWERS, Exchange, Question, read_exchanges


def changes(released, today, media_type="application/json", **question):
    def exchange(content):
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        return Exchange(Question("GET", "/tiles/", **question), 200, media_type, body)

    return [
        text.removeprefix("GET /tiles/: ") for text in answer_changes(exchange(released), exchange(today))
    ]


@pytest.mark.parametrize(
    ("released", "today", "message"),
    [
        ({"a": {"b": None}}, {"a": {}}, "$.a.b is gone"),
        ({"a": [1.5]}, {"a": [1.501]}, "$.a[0] was 1.5, and is 1.501"),
        ({"a": 1_000_000}, {"a": 1_000_001}, "$.a was 1000000, and is 1000001"),
        ({"a": None}, {"a": 0}, "$.a was None, and is 0"),
        ({"a": 0}, {"a": False}, "$.a was 0, and is False"),
        ({"a": [1, 2]}, {"a": [1]}, "$.a was [1, 2], and is [1]"),
        ({"a": "x"}, {"a": "y"}, "$.a was 'x', and is 'y'"),
    ],
)
def test_a_changed_or_lost_value_is_named(released, today, message):
    assert changes(released, today) == [message]


def test_added_fields_and_last_digits_pass():
    assert changes({"a": [{"b": 1234.5}]}, {"a": [{"b": 1234.5001, "c": 1}], "d": 2}) == []


def test_a_question_may_narrow_what_is_compared():
    released = {"number": 2, "sum": 5, "stations": {"used": 3, "silent": 1}}
    today = {"number": 2, "sum": 6, "stations": {"used": 4, "silent": 0}}
    assert changes(released, today, only=["number", "stations.used"]) == ["$.stations.used was 3, and is 4"]
    assert changes(released, today, ignored=["stations"]) == ["$.sum was 5, and is 6"]


def test_a_table_may_gain_a_column_anywhere_and_lose_nothing():
    released = b"code,people\n01100,2.5\n"
    assert changes(released, b"code,new,people\n01100,x,2.50001\n", "text/csv") == []
    assert changes(released, b"code\n1100\n", "text/csv") == [
        "$.code[0] was '01100', and is 1100.0",
        "$.people is gone",
    ]


def test_tiles_are_compared_by_their_pixels():
    def png(pixels, **options):
        Image.fromarray(pixels).save(file := BytesIO(), "PNG", **options)
        return file.getvalue()

    pixels = np.zeros((256, 256, 4), np.uint8)
    pixels[:50, :50] = (250, 40, 0, 255)
    released = png(pixels)
    assert png(pixels, compress_level=0) != released
    assert changes(released, png(pixels, compress_level=0), "image/png") == []
    pixels[:3, :3, 0] = 249
    assert changes(released, png(pixels), "image/png") == ["$ differs in 9 of 65536 pixels or cells"]


def test_a_refusal_is_a_change():
    released = Exchange(Question("POST", "/link/"), 200, "text/html", b"[]")
    assert list(answer_changes(released, replace(released, status=404))) == [
        "POST /link/: it was 200 text/html, and is 404 text/html"
    ]


@pytest.mark.parametrize(
    "name", ["cells.csv", "cells.tif", "report.gpkg", "report.kml", "municipalities.geojson"]
)
def test_one_earthquakes_file_does_not_pass_for_anothers(release, name):
    first, second, *_ = (e for e in read_exchanges(release / ANSWERS) if f"/{name}" in e.question.target)
    assert any("intensity" in change for change in answer_changes(first, second))
