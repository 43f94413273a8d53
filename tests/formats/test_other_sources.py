"""JMA's yearly catalogue, P2PQuake, ShakeMap, NIED's site list, and archives."""

import gzip
import io
import json
import zipfile

import pytest
from django.core.management import CommandError
from hypothesis import given
from hypothesis import strategies as st

from hazard.events.drills.playback import replay_steps
from hazard.formats import catalogue
from hazard.formats.messages import read_message
from hazard.formats.records import FormatError
from hazard.formats.station_lists import read_station_list
from hazard.formats.text import MAX_BYTES, decode
from tests.cast import STATIONS, telegram

from .damage import found_despite_damage

# Generated, in the layout of JMA's format_j.txt.
CATALOGUE = """\
B1999123123595450 006 353000 016 1394500 021 105006655J   511B  3104東京湾                    5K
B1999123123595900 006 350000 016 1390000 021 105006631J   511   3104東京湾                     K
3500000 312359581 B 52
3500001 010000034 A //
3500002 //////    5 //
3500003 010000100 9 //
3500004 010300100 1 05
A2000010100100000    - 33 00    - 70 00      40     //J      1  9999南米西部                  1U
3500000 010030000 1 05
"""


def p2pquake(scales=(70, 60, 55, 50, 40), issued="12:03", **hypocentre):
    source = {"name": "熊本県熊本地方", "latitude": 32.8, "longitude": 130.8, "depth": 10, "magnitude": 7.0}
    return {
        "code": 551,
        "issue": {"time": f"2024/05/01 {issued}:00", "type": "DetailScale"},
        "earthquake": {"time": "2024/05/01 12:00:00", "hypocenter": source | hypocentre},
        "points": [
            {"addr": name.rstrip("＊"), "scale": scale, "isArea": False}
            for (_, name, _), scale in zip(STATIONS, scales, strict=True)
        ],
    }


def shakemap(*properties):
    point = {"type": "Point", "coordinates": [140.87, 38.27]}
    features = [{"id": f"BO.{n}", "geometry": point, "properties": each} for n, each in enumerate(properties)]
    return {"type": "FeatureCollection", "features": features}


def read(document):
    return read_message(json.dumps(document).encode())


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_a_catalogue_earthquake_has_its_adopted_hypocentre_and_trigger_times_across_a_new_year():
    first, second = catalogue.read_catalogue(CATALOGUE)
    source = first.hypocentre
    assert (source.lat, source.lon, source.depth_km, source.magnitude) == (35.5, 139.75, 10.5, 5.5)
    assert (source.time.isoformat(), source.name) == ("1999-12-31T23:59:54.500000+09:00", "東京湾")
    message, _ = catalogue.messages_of(first)
    delays = [(r.intensity, round((r.time - source.time).total_seconds(), 1)) for r in message.readings]
    assert delays == [(5.2, 3.6), (4.75, 8.9), (5.0, 0), (0.5, 0)]
    assert [(r.row, "not known" in r.reason) for r in message.rejected] == [(6, True)]
    assert second.hypocentre.magnitude is None


@pytest.mark.parametrize(
    ("year", "at", "stations", "place", "magnitude"),
    [(2001, "2001年3月24日 15時28分", 1155, "安芸灘", 6.7), (2009, "2009-08-11", 1755, "駿河湾", 6.5)],
)
def test_geiyo_and_suruga_bay_are_chosen_by_time(reference, estimate, year, at, stations, place, magnitude):
    path = reference / f"catalogue/i{year}.dat.gz"
    report = estimate(path, "--at", at, "--stations", reference / "stations/code_p.dat")
    assert (report["stations"]["used"], report["max_intensity_class"]) == (stations, "6-")
    assert (report["hypocentre"]["name"], report["hypocentre"]["magnitude"]) == (place, magnitude)


def test_every_real_catalogue_earthquake_has_the_stations_that_its_record_counts(reference):
    content = gzip.decompress((reference / "catalogue/i2001.dat.gz").read_bytes())
    counts = [int(line[90:95]) for line in content.splitlines() if line[:1] in b"AB" and line[90:95].strip()]
    assert [len(each.records) for each in catalogue.read_catalogue(decode(content))] == counts


def test_a_catalogue_earthquake_replays_by_its_trigger_times():
    steps = replay_steps(catalogue.messages_of(catalogue.read_catalogue(CATALOGUE)[0]))
    assert [(step.at_s, len(step.message.readings)) for step in steps] == [(0, 3), (8, 1), (12, 0)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "choose one with --at TIME\n  1999-12-31T23:59:54 M5.5 東京湾"),
        (["--at", "2000-01-01 05:00"], "no earthquake at .* closest are\n  2000-01-01T00:10:00"),
        (["--at", "1999-12-31 23:59"], "code_p.dat"),
        (["--at", "noon"], "not a date and time"),
    ],
)
def test_a_catalogue_says_what_it_still_needs(write, estimate, options, cause):
    with pytest.raises(CommandError, match=cause):
        estimate(write(zipped(i1999=CATALOGUE.encode("cp932")), "i1999.zip"), *options)


def test_p2pquakes_46_is_a_lower_bound_and_its_unknowns_are_unknown():
    message = read([p2pquake((70, 46, 45, 50, -1), latitude=-200, longitude=-200, depth=-1, magnitude=-1)])
    assert [(r.intensity, r.precision) for r in message.readings] == [
        (6.6, "class"), (4.5, "lower_bound"), (4.75, "class"), (5.25, "class"),
    ]  # fmt: skip
    assert "scale '-1'" in message.rejected[0].reason
    source = message.telegram.hypocentre
    assert (source.lat, source.lon, source.depth_km, source.magnitude) == (None,) * 4


@pytest.mark.parametrize("order", [1, -1])
def test_one_earthquake_from_jma_and_from_p2pquake_is_one_event_and_jmas_stands(api, order):
    for body in [telegram(), p2pquake()][::order]:
        api.post(body)
    api.post(p2pquake((40,) * 5, issued="12:09"))
    report = api.latest()
    assert (report["max_intensity"], report["number"]) == (6.6, 1 if order == 1 else 2)
    assert {row["station"] for row in api.part(report, "stations")} == {code for code, *_ in STATIONS}
    api.post(telegram(info_type="取消", minute=20))
    assert [event["status"] for event in api.events()] == ["withdrawn"]


def test_p2pquakes_later_message_stands_in_either_order(api):
    api.post(p2pquake((60,) * 5, issued="12:09"))
    api.post(p2pquake())
    assert api.latest()["max_intensity"] == 6.25


def test_the_real_p2pquake_bodies_lose_only_their_airports(reference, estimate):
    for path in (reference / "telegrams/p2pquake").iterdir():
        stations = estimate(path)["stations"]
        assert stations["used"] == len(json.loads(path.read_bytes())["points"]) - 1
        assert stations["rejected"][0]["station"].endswith("空港")


def test_shakemap_gives_its_pgv_and_never_its_mmi():
    seismic = {"station_type": "seismic", "intensity": 8.1}
    felt = {"station_type": "macroseismic", "pgv": 30, "intensity": 7}
    message = read(shakemap(seismic | {"pgv": 34.45}, seismic | {"pgv": "null"}, felt))
    assert [(r.intensity, r.pgv_cm_s, r.lat, r.lon) for r in message.readings] == [
        (5.5, 34.45, 38.27, 140.87)
    ]
    assert [(r.station, "MMI" in r.reason) for r in message.rejected] == [("BO.1", True), ("BO.2", True)]
    with pytest.raises(FormatError, match="not ShakeMap's"):
        read(shakemap({"N03_007": "04100"}))


def test_nieds_site_list_loads_as_published(reference):
    stations, rejected = read_station_list((reference / "stations/sitepub_all_en.csv").read_bytes())
    assert (len(stations), rejected, stations[0][:4]) == (1749, [], ("AIC001", "BISAI", 35.2974, 136.7505))


def test_nieds_rows_are_numbered_as_the_file_has_them():
    text = "Sites\nGEN001\tONE\t35.1\t136.1\t5\tNA\nGENH02\tTWO\t136.2\t35.2\t5\t100\n"
    stations, rejected = read_station_list(text.encode("utf-16"))
    assert ([s.code for s in stations], [r.row for r in rejected]) == (["GEN001"], [1, 3])


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(only=content)])
def test_an_archive_reads_as_its_content_unless_it_is_a_bomb_or_cut_short(pack):
    content = json.dumps(telegram()).encode()
    assert read_message(pack(content)) == read_message(content)
    for packed, cause in [
        (pack(b" " * (MAX_BYTES + 1)), "limit of 20 MB"),
        (pack(content)[:-30], "cut short"),
    ]:
        with pytest.raises(FormatError, match=cause):
            read_message(packed)
    with pytest.raises(FormatError, match="inside an archive"):
        read_message(pack(pack(content)))


def test_a_broken_workbook_and_a_zip_of_several_files_are_refused():
    with pytest.raises(FormatError, match="xlsx"):
        read_message(zipped(**{"xl/workbook.xml": "<workbook/>"}))
    with pytest.raises(FormatError, match="2 files"):
        read_message(zipped(one="a", two="b"))


_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=4,
)


@given(st.sampled_from([p2pquake(), shakemap({"station_type": "seismic", "pgv": 3})]), st.data())
def test_any_value_in_any_place_is_read_or_refused(document, data):
    def damaged(node):
        if not isinstance(node, dict | list) or data.draw(st.integers(0, 3)) == 0:
            return data.draw(_JSON)
        copy, key = (
            node.copy(),
            data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node))))),
        )
        copy[key] = damaged(node[key])
        return copy

    readings = found_despite_damage(lambda each: read(each).readings, document, damaged(document))
    assert all(-3 <= reading.intensity <= 8 for reading in readings)


@given(st.integers(0, len(CATALOGUE)), st.integers(0, 9), st.text("0123456789 -/AB\n東²", max_size=6))
def test_a_damaged_catalogue_is_read_or_refused(start, length, damage):
    def readings_in(text):
        messages = [catalogue.messages_of(earthquake)[0] for earthquake in catalogue.read_catalogue(text)]
        return [reading for message in messages for reading in message.readings]

    damaged = CATALOGUE[:start] + damage + CATALOGUE[start + length :]
    assert all(
        0 <= reading.intensity < 8 for reading in found_despite_damage(readings_in, CATALOGUE, damaged)
    )


@given(st.sampled_from([gzip.compress(b"intensity\n4", mtime=0), zipped(a="intensity\n4")]), st.data())
def test_a_damaged_archive_is_read_or_refused(packed, data):
    at = data.draw(st.integers(4, len(packed) - 1))
    damaged = packed[:at] + data.draw(st.binary(min_size=1, max_size=1)) + packed[at + 1 :]
    assert found_despite_damage(lambda each: [decode(each)], packed, damaged) in ([], ["intensity\n4"])
