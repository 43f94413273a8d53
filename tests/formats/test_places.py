from datetime import datetime

import pytest

from hazard.formats.names import station_key, town_key
from hazard.formats.points import read_points
from hazard.formats.records import FormatError
from hazard.formats.station_lists import ListedStation, read_station_list


def test_a_csv_list_keeps_codes_and_names_and_names_its_bad_rows():
    text = "station,name,lat,lon,avs30\n0820130,髙﨑,36.4,140.5,250\n"
    text += "B,,140,36,\n0820130,別,36,140,\nC,,36,140,0\n"
    stations, rejected = read_station_list(text.encode("cp932"))
    assert stations == [ListedStation("0820130", "髙﨑", 36.4, 140.5, 250), ListedStation("C", "", 36, 140)]
    assert [rejection.row for rejection in rejected] == [3, 4]


def test_the_catalogue_list_has_minutes_and_codes_of_its_own():
    line = "1234567\t某町本町（旧）＊\t3530\t13815\t199699999999\t201712251200\r\n"
    (station,), _ = read_station_list(line.encode("cp932"))
    assert (station.code, station.lat, station.lon) == ("catalogue:1234567", 35.5, 138.25)
    assert station.opened_at == datetime.fromisoformat("1996-01-01T00:00+09:00")
    assert station.closed_at == datetime.fromisoformat("2017-12-25T12:00+09:00")


def test_a_list_with_no_usable_row_is_refused():
    with pytest.raises(FormatError, match="row 2: lat 'x' is not a number"):
        read_station_list(b"station,lat,lon\nA,x,140")


def test_a_bad_point_stops_the_reading():
    assert read_points(b"lon,lat\n139.7,35.7\n0,0") == [(35.7, 139.7), (0, 0)]
    with pytest.raises(FormatError, match=r"row 3: lat 139\.7 is outside"):
        read_points(b"lat,lon\n35.7,139.7\n139.7,35.7")


def test_spellings_of_one_name_share_a_key():
    assert station_key("鎌ヶ谷市 初富（旧２）＊") == station_key("鎌ケ谷市初富")
    assert town_key("北２４条西３丁目") == town_key("北二十四条西十丁目") == "北二十四条西"
    assert town_key("大字南畑") == "南畑"
