import pytest

from hazard.events.readings.placement import place_readings
from hazard.formats.messages import read_message
from tests.cast import TOKYO, as_xml, row, shock, telegram

LIST = "station,name,lat,lon,avs30\n0820130,水戸市中央,36.37,140.47,250\n4343299,西原村小森,32.84,130.90,\n"
CATALOGUE = (
    "4344330\t宇城市松橋町（旧）\t3230\t13030\t199604011200\t201001011200\n"
    "4321331\t宇城市松橋町\t3239\t13041\t201001011200\t\n"
)


@pytest.fixture
def listed(command, write):
    command("load", "stations", write(LIST), write(CATALOGUE.encode("cp932"), "code_p.dat"))


def placed(text):
    return place_readings(read_message(text.encode())).readings


def test_by_code_then_by_name_then_from_the_name(listed):
    stations = [
        ("0820130", "改名後", "4"),
        ("4343230", "西原村小森＊", "6+"),
        ("4344330", "益城町宮園＊", "7"),
    ]
    by_code, by_name, from_name = placed(as_xml(telegram(stations)))
    assert (by_code.position_source, by_code.lat, by_code.avs30_m_s) == ("code", 36.37, 250)
    assert (by_name.position_source, by_name.station, by_name.lon) == ("name", "4343230", 130.90)
    # The catalogue has this code too, for a station somewhere else.
    assert from_name.position_source == "town"
    assert (from_name.lat, from_name.lon) == pytest.approx((32.79, 130.82), abs=0.02)


@pytest.mark.parametrize(("year", "lat"), [(2005, 32.5), (2024, 32.65)])
def test_a_station_that_moved_is_where_it_was_at_the_time(listed, year, lat):
    (reading,) = placed(f"station,intensity,time\n宇城市松橋町,4,{year}-05-01 12:00")
    assert reading.lat == lat


def test_a_code_that_lost_its_leading_zero(listed):
    (reading,) = placed("station,intensity\n820130,4")
    assert (reading.station, reading.name) == ("0820130", "水戸市中央")


def test_namesakes_far_apart_are_not_guessed_between(command, write):
    command("load", "stations", write("station,name,lat,lon\nA,Harbour,35,139\nB,Harbour,33,131"))
    assert placed("station,name,intensity\nC,Harbour,4") == ()


def test_a_station_that_gave_its_position_once_is_known(api, listed):
    api.post([*shock(TOKYO, 4, count=3), row("0820130", 36.0, 140.0, 2.0)])
    assert [(r.lat, r.lon) for r in placed("station,intensity\nS0,4\n0820130,4")] == [TOKYO, (36.37, 140.47)]


def test_an_unknown_station_with_the_highest_intensity_is_used_and_flagged(api):
    api.post(telegram())
    report = api.latest()
    assert report["max_intensity"] == 6.6
    assert len(report["stations"]["flagged"]) == report["stations"]["approximately_placed"] == 5
    assert "4344330 益城町宮園＊, class 7" in report["warnings"][0]


def test_a_station_that_was_not_received_is_not_counted_among_those_used(api):
    api.post([*shock(TOKYO, 5, count=3), row("世田谷区三軒茶屋", None, None, "震度５弱以上未入電")])
    stations = api.latest()["stations"]
    assert (stations["used"], stations["approximately_placed"], len(stations["flagged"])) == (3, 0, 1)
