import csv
import json
from datetime import datetime
from itertools import combinations

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fixtures import FOLDER
from hazard.formats.records import JST, FormatError
from hazard.formats.tanks import (
    File,
    LevelUpdate,
    read_factors,
    read_levels,
    read_sites,
    read_tanks,
    read_zones,
)
from hazard.science.sloshing import Earthquake, RegionalFactor, Site, Tank, assess, predict, zone_at

TANKS = "site,tank,diameter_m,shell_height_m,level_m,roof\n"
FACTORS = "site,zone,period_s,factor,records,scatter_log10\n"
ZONES = "zone,kind,max_magnitude,geometry\n"
TRIANGLE = '"POLYGON((140 35,141 35,141 36,140 35))"'
SHIPPED_SITES = read_sites(File((FOLDER / "tank_sites.json").read_bytes()))
SHIPPED_ZONES = read_zones(File((FOLDER / "tank_zones.json").read_bytes()))


def file(content, encoding="utf-8"):
    return File((content if isinstance(content, str) else json.dumps(content)).encode(encoding))


@pytest.mark.parametrize(
    "content",
    [
        file(TANKS + "a,007,43,20.5,18,floating"),
        file("[draft] tanks\nSite;Tank No.;Diameter (m);Shell height [m];Level;Roof\na;007;43;20,5;18;FRT"),
        file("事業所,タンク番号,内径（ｍ）,側板高さ,液位,屋根形式\na,007,４３,20.5,18,浮き屋根式", "cp932"),
        file([{"site": "a", "tank": "007", "diameter": 43, "height": 20.5, "level": 18, "roof": "Floating"}]),
    ],
)
def test_tanks_as_people_write_them(content):
    assert read_tanks(content) == [Tank("a", "007", 43, 20.5, 18, "floating")]


def test_a_blank_level_is_unknown_and_zero_is_empty():
    assert [tank.level_m for tank in read_tanks(file(TANKS + "a,1,43,20,,\na,2,43,20,0,"))] == [None, 0]


def test_sites_from_a_table_and_from_json():
    expected = [Site("a", 42.6, 141.7, "Port", "港")]
    assert read_sites(file("site,name,name_ja,lat,lon\na,Port,港,42.6,141.7")) == expected
    assert (
        read_sites(file({"code": "a", "name": "Port", "name_ja": "港", "lat": 42.6, "lon": 141.7}))
        == expected
    )


def test_factors_are_grouped_and_sorted():
    factors = read_factors(file(FACTORS + "a,z,10,3,4,0.2\nb,z,2,1,,\na,z,2,1.5,,0\nb,z,20,2,,"))
    assert factors == {
        ("a", "z"): RegionalFactor([2, 10], [1.5, 3], 4, [0, 0.2]),
        ("b", "z"): RegionalFactor([2, 20], [1, 2]),
    }


def test_zones_from_a_table():
    (zone,) = read_zones(file(ZONES + f"z,海溝型,8.1,{TRIANGLE}"))
    assert (zone.code, zone.kind, zone.max_magnitude, zone.boundary.area) == ("z", "subduction", 8.1, 0.5)


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_tanks, TANKS + "a,1,43,20,21,", "row 2: level_m 21 is above the shell, which is 20 m high"),
        (read_tanks, TANKS + "a,1,43000,20,1,", "row 2: diameter_m 43000 is outside 1 to 150 m"),
        (read_tanks, TANKS + "a,1,43,,1,", "row 2: shell_height_m is missing"),
        (read_tanks, TANKS + "a,1,43,20,1,flat", "row 2: roof 'flat' is unknown"),
        (read_tanks, TANKS + "a,1,43,20,,\na,1,43,20,,", "row 3: tank 1 of site a is already in row 2"),
        (
            read_tanks,
            "site,tank,diameter,height,level (ft)\na,1,43,20,9",
            "row 2: the level is not in metres",
        ),
        (
            read_tanks,
            [{"site": "a", "tank": 1, "diameter": 9}, 3],
            "row 1: shell_height_m is .*row 2: the entry",
        ),
        (read_tanks, [], "it has no rows"),
        (lambda each: read_tanks(each, {"b"}), TANKS + "a,1,43,20,,", "row 2: site 'a' is unknown"),
        (read_sites, "site,lat,lon\na,141,42", "row 2: lat 141 and lon 42 are swapped"),
        (read_zones, ZONES + f"z,deep,8,{TRIANGLE}", "row 2: kind 'deep' is unknown"),
        (read_zones, ZONES + f"z,inland,80,{TRIANGLE}", "row 2: max_magnitude 80 is outside"),
        (read_zones, ZONES + "z,inland,8,POINT(140 35)", "row 2: it has no polygon"),
        (read_factors, FACTORS + "a,z,5,0,,", "row 2: factor 0 is outside"),
        (read_factors, FACTORS + "a,z,5,1,,", "row 2: R.T. needs two periods"),
        (read_factors, FACTORS + "a,z,5,1,,\na,z,5.0,2,,", "row 3: period_s 5 is already in row 2"),
        (read_factors, FACTORS + "a,z,5,1,2,\na,z,6,2,3,", "row 3: records is 3, and another row has 2"),
        (read_factors, FACTORS + "a,z,5,1,,0.2\na,z,6,2,,", "row 3: scatter_log10 is missing"),
        (lambda each: read_factors(each, {"a"}, {"y"}), FACTORS + "a,z,5,1,,", "row 2: zone 'z' is unknown"),
    ],
)
def test_bad_input_names_the_row_and_the_cause(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(file(content))


def test_a_bad_level_costs_only_its_row():
    table = "site,tank,level_m,time\na,1,18,2026-01-02 03:04\na,2,,\na,3,-1,\na,4,0,\na,4,5,"
    for content in (table, list(csv.DictReader(table.splitlines()))):
        updates, rejected = read_levels(file(content).content)
        assert [update._replace(row=0) for update in updates] == [
            LevelUpdate("a", "1", 18, datetime(2026, 1, 2, 3, 4, tzinfo=JST)),
            LevelUpdate("a", "4", 0),
        ]
        assert [(each.station, each.reason[:25]) for each in rejected] == [
            ("2", "level_m is missing"),
            ("3", "level_m -1 is outside 0 t"),
            ("4", "the level of tank 4 at th"),
        ]


def tank_file(diameter, height, level):
    return file([{"site": "tomakomai", "tank": 1, "diameter": diameter, "height": height, "level": level}])


def assert_can_be_assessed(tank):
    result = assess([tank], predict(Earthquake(41.8, 144.1, 8, 45), SHIPPED_SITES[:2], SHIPPED_ZONES, {}))
    assert 0 <= result.safe_level_m[0] < tank.shell_height_m
    assert "safe" not in result.verdicts


@given(st.floats(1, 150), st.floats(1, 60), st.none() | st.floats(0, 1))
def test_a_possible_tank_is_read_and_can_be_assessed(diameter, height, filled_share):
    level = None if filled_share is None else filled_share * height
    (tank,) = read_tanks(tank_file(diameter, height, level))
    assert tank == Tank("tomakomai", "1", diameter, height, level)
    assert_can_be_assessed(tank)


@given(
    st.floats(0, 200), st.floats(0, 70), st.floats(0, 60) | st.floats() | st.text(max_size=3) | st.booleans()
)
@example(151, 20, 18)
@example(43, 61, 18)
@example(43, 20, 21)
def test_any_tank_is_possible_or_is_refused_by_its_row(diameter, height, level):
    try:
        (tank,) = read_tanks(tank_file(diameter, height, level))
    except FormatError as error:
        refusal = str(error)
    else:
        assert 1 <= tank.diameter_m <= 150
        assert 1 <= tank.shell_height_m <= 60
        assert tank.level_m is None or 0 <= tank.level_m <= height
        assert_can_be_assessed(tank)
        return
    assert refusal.startswith("row 1: ")


def test_shipped_data_are_named_and_labelled_and_zones_do_not_overlap():
    assert all(site.name and site.name_ja and "Approximate" in site.source for site in SHIPPED_SITES)
    assert all(zone.name and zone.name_ja and "not the paper's" in zone.source for zone in SHIPPED_ZONES)
    assert all(a.boundary.intersection(b.boundary).area == 0 for a, b in combinations(SHIPPED_ZONES, 2))


def test_shipped_zones_hold_the_catalogues_large_earthquakes(reference):
    rows = csv.DictReader((reference / "hazard/jma_catalogue_1926_2007_m45.csv").read_text().splitlines())
    large = [row for row in rows if float(row["mj"]) >= 7.3 and float(row["depth_km"]) <= 60]
    assert len(large) > 20
    for row in large:
        assert zone_at(SHIPPED_ZONES, float(row["lat"]), float(row["lon"])).max_magnitude >= float(row["mj"])


def test_tokachi_oki_2003_at_tomakomai_is_not_called_safe():
    spectra = predict(Earthquake(41.7785, 144.0785, 8.0, 45), SHIPPED_SITES, SHIPPED_ZONES, {})
    result = assess([Tank("tomakomai", "naphtha", 43, 20.5, 18)], spectra)
    # At 220.6 km, 4.8 * 10^2.5 * exp(-0.2206) / sqrt(220.6) is 82.0 gal s.
    assert result.wave_height_m == pytest.approx([0.820 * 1.6056], abs=0.002)
    assert (result.verdicts, result.cautions) == (["uncertain"], [("no_regional_factor",)])
