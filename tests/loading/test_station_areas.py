"""Station lists that say which of JMA's areas each station is in."""

import json
from datetime import datetime

import pytest

from hazard.events.models import Station
from hazard.events.readings.areas import learned_areas
from hazard.formats.records import FormatError
from hazard.formats.station_lists import read_station_list, read_stations_and_areas
from tests.publishers.push import dmdata_station

CHANGED_AT = "2024-03-14T12:00:00+09:00"
DMDATA = {
    "changeTime": CHANGED_AT,
    "items": [
        dmdata_station("4344330", "益城町宮園", 32.7, 130.8),
        dmdata_station("4344330", "益城町宮園", 32.7917, 130.8164, status="変更"),
        dmdata_station("4351430", "あさぎり町免田東", 32.24, 130.9, "熊本県球磨", status="廃止"),
        dmdata_station("0110100", "札幌中央区北２条", 43.06, 141.33, "石狩地方中部", status="新規"),
        dmdata_station("4320230", "八代市千丁町", 130.6, 32.5),
    ],
}


def test_dmdatas_list_gives_the_later_side_of_a_change_and_names_a_bad_row():
    stations, (rejected,) = read_station_list(json.dumps(DMDATA).encode())
    changed_at = datetime.fromisoformat(CHANGED_AT)
    assert [(s.code, s.lat, s.opened_at, s.closed_at) for s in stations] == [
        ("4344330", 32.7917, None, None),
        ("4351430", 32.24, None, changed_at),
        ("0110100", 43.06, changed_at, None),
    ]
    assert (rejected.row, rejected.station, rejected.code) == (5, "4320230", "swapped_position")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"status": "error"}', "no list named items"),
        (b'{"items": []}', "no rows"),
        (b'{"items": [1, null]}', "station is missing"),
        (b'{"items": [', "invalid JSON"),
    ],
)
def test_other_json_is_refused_with_its_cause(content, cause):
    with pytest.raises(FormatError, match=cause):
        read_station_list(content)


def test_a_load_teaches_the_areas_of_open_stations_and_a_dry_run_does_not(command, write):
    path = write(DMDATA, "stations.json")
    assert "3 stations, in 2 areas" in command("load", "stations", path, "--dry-run")
    assert not learned_areas()
    command("load", "stations", path)
    assert learned_areas() == {("熊本県熊本", "43443"), ("石狩地方中部", "01101")}
    assert Station.objects.count() == 3


@pytest.mark.parametrize(
    ("headings", "cells", "city_code"),
    [
        ("station,area", "0110100,石狩地方中部", "01101"),
        ("観測点コード,地域名称", "110100,石狩地方中部\u3000", "01101"),
        ("station,area", "0110100,石狩地方中部\0", "01101"),
        ("station,area,Area name", "0110100,101,石狩地方中部", "01101"),
        ("station,region,city", "0110100,石狩地方中部,札幌中央区", "01101"),
        ("station,area,city", "0110100,石狩地方中部,110100", "01101"),
        ("station,area,団体コード", "0110100,石狩地方中部,11011", "01101"),
        ("station,area,city code", "OWN1,石狩地方中部,1101", "01101"),
        ("station,area,市区町村コード", "OWN1,石狩地方中部,011011", "01101"),
        ("station,area", "OWN1,石狩地方中部", None),
        ("station,area", "0110100,101", None),
        ("station,area", "0110100,N/A", None),
        ("station,area,area", "0110100,石狩地方中部,石狩地方北部", None),
    ],
)
def test_a_table_gives_the_area_by_name_and_the_municipality_by_either_code(headings, cells, city_code):
    listed = read_stations_and_areas(f"{headings},lat,lon\n{cells},43.06,141.33\n".encode())
    assert len(listed.stations) == 1
    assert list(listed.areas.values()) == ([("石狩地方中部", city_code)] if city_code else [])


def test_a_code_that_only_looks_like_jmas_teaches_no_distant_town(command, write):
    rows = "station,lat,lon,area\n2220500,38.73,141.02,宮城県北部\n4344330,32.79,130.82,熊本県熊本\n"
    command("load", "stations", write(rows))
    assert learned_areas() == {("熊本県熊本", "43443")}
    assert "No area is learned from 1 station, such as 2220500" in command.stderr.getvalue()
