import json

import pytest

from hazard.formats.messages import read_message
from hazard.formats.records import FormatError, Hypocentre
from tests.cast import NOON, STATIONS, as_xml, telegram


def read(**changes):
    return read_message(as_xml(telegram(**changes)).encode())


def test_xml_and_json_give_the_same():
    message = read()
    assert message == read_message(json.dumps(telegram()).encode())
    assert message.telegram.hypocentre == Hypocentre(NOON, 32.8, 130.8, 10, 7.0, "熊本県熊本地方")
    assert [(r.station, r.city_code, r.intensity, r.time) for r in message.readings[:2]] == [
        ("4344330", "43443", 6.6, NOON),
        ("4343230", "43432", 6.25, NOON),
    ]


@pytest.mark.parametrize(("declared", "encoding"), [("Shift_JIS", "cp932"), ("UTF-16", "utf-16")])
def test_xml_saved_in_another_encoding(declared, encoding):
    assert read_message(as_xml(telegram()).replace("UTF-8", declared).encode(encoding)) == read()


@pytest.mark.parametrize(
    ("coordinate", "expected"),
    [
        ("+37.5+137.2+0/", (37.5, 137.2, 0)),
        ("-36.1-072.6/", (-36.1, -72.6, None)),
        ("+3237.5+13040.8-16000/", (32.625, 130.68, 16)),
        ("", (None, None, None)),
        ("-200-200-1/", (None, None, None)),
    ],
)
def test_coordinates(coordinate, expected):
    hypocentre = read(coordinate=coordinate).telegram.hypocentre
    assert (hypocentre.lat, hypocentre.lon, hypocentre.depth_km) == expected


@pytest.mark.parametrize("magnitude", ["NaN", "-1", "", "Ｍ８を超える巨大地震"])
def test_an_unknown_magnitude(magnitude):
    assert read(magnitude=magnitude).telegram.hypocentre.magnitude is None


def test_one_bad_station_spoils_no_other():
    message = read(stations=[("4320830", "山鹿市", "5"), *STATIONS])
    assert len(message.readings) == 5
    assert [(r.row, r.station) for r in message.rejected] == [(1, "4320830")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (as_xml(telegram())[:-200], "truncated"),
        (as_xml(telegram(title="津波警報")), "its title is '津波警報'"),
        (as_xml(telegram(status="")), "Control/Status"),
        (as_xml(telegram(origin="")), "OriginTime"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ("<a>" * 100 + "</a>" * 100, "nested"),
        ("<feed/>", "not one of JMA's earthquake telegrams"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unusable_telegram_is_refused_with_the_cause(text, cause):
    with pytest.raises(FormatError, match=cause):
        read_message(text.encode())


def test_every_published_telegram_is_read_whole(reference):
    paths = [
        p
        for folder in ("real", "samples", "kumamoto-2026")
        for p in (reference / "telegrams" / folder).iterdir()
    ]
    assert len(paths) > 50
    for path in paths:
        content = path.read_bytes()
        message = read_message(content)
        assert message.rejected == ()
        assert len(message.readings) == content.count(b"<IntensityStation>") + content.count(b'"Int"')
