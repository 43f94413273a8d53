import json
from datetime import timedelta

import pytest

from hazard.formats.atom import read_feed
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError
from tests.cast import NOON, as_xml, p2pquake_warning, telegram, tsunami_warning, with_tsunami_comment


def read(document):
    return read_message((document if isinstance(document, str) else json.dumps(document)).encode())


@pytest.mark.parametrize(
    ("codes", "kind", "level"),
    [
        (["71", "62", "53"], "warning", "major_warning"),
        (["52"], "warning", "major_warning"),
        (["62", "51", "50"], "warning", "warning"),
        (["60", "62"], "warning", "advisory"),
        (["62", "99"], "warning", "in_force"),
        (["72", "71"], "lifting", "lifted"),
        (["71", "00"], "forecast", "lifted"),
    ],
)
def test_the_level_is_the_highest_on_any_coast(codes, kind, level):
    tree = tsunami_warning([(f"coast {code}", code) for code in codes])
    assert read(tree) == read(as_xml(tree))
    assert (read(tree).tsunami.kind, read(tree).tsunami.level) == (kind, level)


def test_a_warning_of_two_earthquakes_names_both_and_has_the_later_ones_hypocentre():
    later = NOON + timedelta(minutes=29)
    message = read(tsunami_warning(event_id="20240501122910 20240501120005", origins=[NOON, later]))
    assert message.tsunami.event_ids == ("20240501122910", "20240501120005")
    assert (message.telegram.event_id, message.telegram.hypocentre.time) == ("20240501122910", later)


def test_a_bad_earthquake_does_not_cost_the_warning():
    tree = tsunami_warning()
    tree["Body"]["Earthquake"][0]["OriginTime"] = "soon"
    assert (read(tree).tsunami.level, read(tree).telegram.hypocentre) == ("warning", None)


@pytest.mark.parametrize("empty", [tsunami_warning([]), p2pquake_warning() | {"cancelled": False}])
def test_a_message_with_no_coasts_is_refused_and_not_taken_for_a_lifting(empty):
    with pytest.raises(FormatError, match="has no"):
        read(empty)


@pytest.mark.parametrize(
    ("grades", "level"),
    [(["Watch", "MajorWarning"], "major_warning"), (["Unknown"], "in_force"), ([], "lifted")],
)
def test_p2pquakes_warning(grades, level):
    assert read(p2pquake_warning(*grades)).tsunami.level == level


@pytest.mark.parametrize(
    ("said", "level"), [("Warning", "in_force"), ("Watch", "advisory"), ("Checking", None)]
)
def test_p2pquakes_comment(said, level):
    earthquake = {"time": "2024/05/01 12:00:00", "domesticTsunami": said}
    message = read({"issue": {"type": "Foreign", "time": "2024/05/01 12:30:00"}, "earthquake": earthquake})
    assert (message.tsunami and message.tsunami.level) == level


def test_jmas_comment():
    assert read(telegram()).tsunami is None
    assert read(with_tsunami_comment(telegram())).tsunami.level == "in_force"


def test_the_feed_lists_warnings_and_long_period_observations():
    links = "".join(f'<entry><link href="/0_{name}.xml"/></entry>' for name in ("VTSE41", "VTSE51", "VXSE62"))
    feed = f'<feed xmlns="http://www.w3.org/2005/Atom"><updated>2026-03-01T01:03:00Z</updated>{links}</feed>'
    assert [entry.url for entry in read_feed(feed.encode()).entries] == ["/0_VTSE41.xml", "/0_VXSE62.xml"]


@pytest.mark.parametrize(
    ("name", "kind", "level", "coasts"),
    [
        ("20240101_noto_VTSE41", "warning", "major_warning", 21),
        ("20240102_noto_VTSE41_lifted", "lifting", "lifted", 0),
        ("32-39_11_02_250206_VTSE41", "warning", "major_warning", 23),
        ("38-39_03_01_210805_VTSE41", "cancellation", "lifted", 0),
    ],
)
def test_jmas_own_warnings(reference, name, kind, level, coasts):
    tsunami = read_message((reference / f"tsunami/{name}.xml").read_bytes()).tsunami
    assert (tsunami.kind, tsunami.level, len(tsunami.coasts)) == (kind, level, coasts)


def test_the_long_period_observations_of_noto(reference):
    message = read_message((reference / "tsunami/20240101_noto_VXSE62.xml").read_bytes())
    assert len(message.long_period) == 198
    assert message.long_period[0] == (
        "1720200",
        "七尾市本府中町",
        4,
        (189.6, 127.8, 72.6, 56.7, 55.2, 53.7, 43.8),
    )
    assert message.telegram.hypocentre is None  # its M7.4 came after the warning's 7.6
