"""Every table gives the same result however it was saved, and no damage gets past a reader."""

import io
import zipfile
from datetime import date, datetime

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hazard.formats import layers
from hazard.formats.layers._records import Content
from hazard.formats.messages import read_message
from hazard.formats.points import read_points
from hazard.formats.records import FormatError, Message
from hazard.formats.station_lists import read_station_list
from hazard.formats.table import read_table
from tests.saved_files import (
    WAYS,
    census_mesh,
    delimited,
    j_shis,
    ken_all,
    n03_geojson,
    n03_shapefile,
    workbook,
    zipped,
)

from .damage import found_despite_damage


def rows(text):
    return [line.split(",") for line in text.split()]


def essence(found):
    """What a reader gave, without its row numbers."""
    if isinstance(found, Message):
        return [reading._replace(row=0) for reading in found.readings], found.rejected
    if isinstance(found, Content):
        meshes = found.meshes and [np.asarray(column).tolist() for column in found.meshes[:4]]
        areas = [(row.code.zfill(5), row.values) for row in found.areas]
        return meshes, areas, [row[1:] for row in found.postal_rows], found.rejected
    return found


TABLES = {
    "observations": (
        read_message,
        rows(
            "観測点,lat,経度,震度,time A,35.5,139.25,5弱,2024-01-01T16:10 B,36.5,139.5,4.2,2024-01-01T16:10"
        ),
    ),
    "stations": (read_station_list, rows("station,観測点名,緯度,lon A1,髙﨑,35.5,139.25 B2,港,36.5,139.5")),
    "points": (read_points, rows("lat,経度 35.5,139.25 36.5,139.5")),
    "avs30": (layers.read_avs30, rows("メッシュコード,avs30 5339454611,367.4 5339454612,0")),
    "people by mesh": (layers.read_night_population, rows("mesh,人口 53394546,120 53394547,35")),
    "people by area": (
        layers.read_day_population,
        rows("市区町村コード,昼間人口 04202,1200 13101,35"),
    ),
    "buildings": (
        layers.read_buildings,
        rows("code,構造,era,棟数 04202,木造,old,12 04202,RC造,新耐震,7"),
    ),
    "wide buildings": (layers.read_buildings, rows("mesh,wood_old,鉄骨造(新耐震) 533945461,3,4")),
    "postal": (
        layers.read_postal_codes,
        ken_all(("01101", "0640941", "中央区", "旭ケ丘"), ("04202", "9860011", "石巻市", "湊")),
    ),
}


@pytest.mark.parametrize("table", TABLES)
def test_every_way_of_saving_gives_the_same(table):
    read, cells = TABLES[table]
    clean = essence(read(delimited(cells).encode()))
    assert {way: essence(read(save(cells))) for way, save in WAYS.items()} == dict.fromkeys(WAYS, clean)


def test_a_workbook_keeps_the_zeros_and_times_that_it_shows():
    noon = datetime.fromisoformat("2024-01-01T12:00:05")
    table = [
        ["station", "intensity", "time"],
        [123456, 7, noon],
        ["B", 7, noon],
        ["C", 4.2, date(2024, 1, 1)],
    ]
    message = read_message(workbook({"A2": "0000000", "B2": "0.0"}, readings=table))
    assert [(r.station, r.intensity, r.time.isoformat()) for r in message.readings] == [
        ("0123456", 7.0, "2024-01-01T12:00:05+09:00"),
        ("B", 6.6, "2024-01-01T12:00:05+09:00"),
    ]
    assert [(r.row, r.reason[:34]) for r in message.rejected] == [(4, "time '2024-01-01' is not a date an")]


def test_a_blank_measurement_falls_back_to_the_class():
    message = read_message("観測点,計測震度,震度\nA,5.3,5強\nB,,6強".encode())
    assert [(r.intensity, r.precision) for r in message.readings] == [(5.3, "measured"), (6.25, "class")]


def test_the_catalogues_station_list_may_be_saved_again():
    cells = [["2200000", "港", "3816", "14054", "199604011200", ""]]
    saved = [delimited(cells, "\t").encode("cp932"), delimited(cells).encode(), workbook(list=cells)]
    assert [read_station_list(content)[0][0][:4] for content in saved] == [
        ("catalogue:2200000", "港", 38.2667, 140.9)
    ] * 3


def with_part(name, change):
    with zipfile.ZipFile(io.BytesIO(workbook(one=[["station", "intensity"], ["A", 4]]))) as book:
        parts = {part: book.read(part) for part in book.namelist()}
    return zipped(parts | {name: change(parts[name])})


SHEET = "xl/worksheets/sheet2.xml"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: workbook(one=[["intensity"], [4]], two=[["震度"], [5]]), "sheets 'one' and 'two' both"),
        (lambda: workbook(one=[["intensity"], ["=2+2"]]), "formula in A2 has no saved value"),
        (lambda: workbook(one=[]), "empty"),
        (lambda: with_part(SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "EntitiesForbidden"),
        (lambda: with_part(SHEET, lambda xml: xml + b" " * (21 << 20)), "more than the limit of 20 MB"),
        (
            lambda: with_part(SHEET, lambda xml: xml.replace(b'<row r="2"', b'<row r="9999999999"')),
            "more rows",
        ),
        (lambda: with_part(SHEET, lambda xml: xml[:-40]), "damaged"),
    ],
)
def test_an_ambiguous_or_hostile_workbook_is_refused(make, cause):
    with pytest.raises(FormatError, match=cause):
        read_message(make())


def test_rows_keep_their_numbers_and_cells_across_the_pieces_of_a_large_table():
    lines = [f'{number},"{"x" * 30}\r\ny"\r\n' for number in range(60_000)]
    found = read_table("station,name\r\n" + "".join(lines), ["station"])
    assert [(row.number, row["station"], row.fault) for row in found] == [
        (2 + 2 * n, str(n), "") for n in range(60_000)
    ]


_SQUARE = shapely.box(140.5, 38.5, 140.6, 38.6), "04202", None, "石巻市"
_SHAPEFILE = n03_shapefile(_SQUARE)
SAMPLES = {name: (read, delimited(cells).encode()) for name, (read, cells) in TABLES.items()} | {
    "xlsx": (read_message, with_part(SHEET, bytes)),
    "j-shis": (layers.read_avs30, j_shis({5339454611: 367.4, 5339454612: 0}).encode()),
    "census": (layers.read_night_population, census_mesh({533945461: 12, 533945462: 7})),
    "geojson": (layers.read_boundaries, n03_geojson(_SQUARE)),
    "shp": (lambda content: layers.read_boundaries(content, _SHAPEFILE.get), _SHAPEFILE[".shp"]),
    "dbf": (
        lambda content: layers.read_boundaries(_SHAPEFILE[".shp"], {".dbf": content}.get),
        _SHAPEFILE[".dbf"],
    ),
}
_JUNK = st.binary(max_size=4) | st.sampled_from(
    [b'"', b",", b"\n", b"-", b"nan", b"1e999", b"9" * 30, b"[", b"null"]
)


def is_in_japan(lat, lon):
    return 20 <= lat <= 47 and 122 <= lon <= 155


def possibilities(found):
    """For each record that a reader gave, whether it is possible."""
    if isinstance(found, Message):
        return [
            -3 <= r.intensity <= 8 and (r.lat is None or is_in_japan(r.lat, r.lon)) for r in found.readings
        ]
    if isinstance(found, Content):
        return [
            *(((row >= 0) & (row <= 1e6)).all() for row in (found.meshes.values if found.meshes else ())),
            *(all(0 <= value <= 1e8 for value in area.values) for area in found.areas),
            *(shapely.box(122, 20, 155, 47).covers(each.shape.envelope) for each in found.boundaries),
            *(len(row.code) == 7 and row.code.isdigit() for row in found.postal_rows),
        ]
    if isinstance(found, list):  # points, which may be anywhere
        return [abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in found]
    stations, _ = found
    return [is_in_japan(station.lat, station.lon) for station in stations]


@pytest.mark.parametrize("sample", SAMPLES)
@given(data=st.data(), junk=_JUNK, cut=st.integers(0, 12))
def test_a_damaged_file_is_refused_with_a_cause_or_gives_only_possible_values(sample, data, junk, cut):
    read, content = SAMPLES[sample]
    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + junk + content[at + cut :]
    assert all(found_despite_damage(lambda each: possibilities(read(each)), content, damaged))


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_headings_may_hold_line_breaks(line_end):
    text = line_end.join(["一覧", '"緯度\n(度)","経度\n(度)","担当\n者"', "35.5,139.5,総務", ""])
    (row,) = read_table(text, ["lat", "lon"])
    assert (row.number, row["lat"], row["lon"], row.fault) == (6, "35.5", "139.5", "")


def test_a_workbooks_headings_may_hold_line_breaks():
    assert read_points(workbook(sites=[["緯度\n(度)", "経度\n(度)"], [35.5, 139.5]])) == [(35.5, 139.5)]


def test_a_stray_quote_in_a_heading_swallows_no_row():
    found = read_table('lat,lon,"note\n35,139,a\n36,140,b"\n', ["lat", "lon"])
    assert [row["lat"] for row in found] == ["35", "36"]
