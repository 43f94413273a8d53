import json
from datetime import datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hazard.formats.messages import read_message
from hazard.formats.records import FormatError, Reading

from .damage import found_despite_damage

TIME = datetime.fromisoformat("2024-01-01T16:10:00+09:00")
CLEAN = "station,name,lat,lon,intensity,time\n0820130,髙﨑,36.4,140.5,5.3,2024-01-01T16:10:00+09:00\n"


def read(text):
    return read_message(text.encode())


def intensities(*spellings):
    return read("station,intensity\n" + "".join(f"S{n},{spelling}\n" for n, spelling in enumerate(spellings)))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "cp932", "utf-16", "utf-16-le")),
        *(CLEAN.replace(",", delimiter).encode() for delimiter in ("\t", ";", ", ")),
        *(CLEAN.replace("\n", ending).encode() for ending in ("\r\n", "\r", ",,\n,,\n")),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        f"Readings, January\n\n{CLEAN}".encode(),
        "観測点,観測点名,緯度,経度,震度,計測震度,時刻\n"
        "０８２０１３０,髙﨑,３６．４,140.5,5強,５．３,2024/1/1 16:10".encode(),
        b" Time ,INTENSITY,Longitude,Latitude,Station Code,Name\n"
        + "2024年1月1日 16時10分,5.3,140.5,36.4,0820130,髙﨑".encode(),
        '[{"station":"0820130","name":"髙﨑","lat":36.4,"lon":"140.5","intensity":5.3,"pgv":null,'
        '"time":"2024-01-01T07:10Z"}]'.encode("utf-8-sig"),
    ],
)
def test_files_as_people_save_them(content):
    message = read_message(content)
    assert message.rejected == ()
    assert [r._replace(row=0) for r in message.readings] == [
        Reading("0820130", 5.3, "measured", TIME, 36.4, 140.5, "髙﨑")
    ]


def test_a_class_counts_as_its_midpoint():
    message = intensities("1", "4", "5-", "５弱", "5+", "震度5強", "6−", "6 upper", "7", "7.0")
    assert [r.intensity for r in message.readings] == [1, 4, 4.75, 4.75, 5.25, 5.25, 5.75, 6.25, 6.6, 7.0]
    assert [r.precision for r in message.readings] == ["class"] * 9 + ["measured"]


def test_json_keeps_the_class_seven_apart_from_a_measured_seven():
    message = read('[{"station": "A", "intensity": 7}, {"station": "B", "intensity": 7.0}]')
    assert [reading.intensity for reading in message.readings] == [6.6, 7.0]


@pytest.mark.parametrize("others", [("5-", "4.2"), ("4", "3")])
def test_a_bare_five_or_six_among_classes_is_ambiguous(others):
    rejected = intensities("5", "6", *others).rejected
    assert [(r.row, "ambiguous" in r.reason) for r in rejected] == [(2, True), (3, True)]


def test_a_bare_five_among_measurements_is_one():
    assert intensities("5", "4.2", "4").readings[0].intensity == 5.0
    assert read('[{"station":"A","intensity":5},{"station":"B","intensity":4}]').readings[0].intensity == 5.0


def test_not_received_is_a_lower_bound():
    (reading,) = intensities("震度５弱以上未入電").readings
    assert (reading.intensity, reading.precision) == (4.5, "lower_bound")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("B,36,140,5.0,2024-01-01T16:10,0", "pgv 0 is outside"),
        ("B,36,140,5.0,2024-01-01T16:10,NaN", "pgv 'NaN' is not a number"),
        ("B,36,140,NaN,2024-01-01T16:10,", "intensity 'NaN'"),
        ("B,36,140,66,2024-01-01T16:10,", "intensity 66 is outside"),
        ("B,36,140,,2024-01-01T16:10,", "intensity is missing"),
        ("B,140,36,5.0,2024-01-01T16:10,", "swapped"),
        ("B,0,0,5.0,2024-01-01T16:10,", "outside Japan"),
        ("B,36,,5.0,2024-01-01T16:10,", "lon is missing"),
        ("B,1e999,140,5.0,2024-01-01T16:10,", "outside Japan"),
        ("B,36,140,5.0,01/02/2024 16:10,", "time '01/02/2024 16:10'"),
        ("B,36,140,5.0,2024-01-01,", "time '2024-01-01'"),
        ("B,36,140,5.0,2024-02-30T16:10,", "time '2024-02-30"),
        ("B,36,140,5,1,2024-01-01T16:10,20", "7 fields"),
        ('B,36,140,"5.0,2024-01-01T16:10,', "quote"),
        ("B\x00,36,140,5.0,2024-01-01T16:10,", "control character"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_count(bad, cause):
    good = "36,140,5.0,2024-01-01T16:10,"
    message = read(f"station,lat,lon,intensity,time,pgv\nA,{good}\n{bad}\nC,{good}\n")
    (rejection,) = message.rejected
    assert [reading.station for reading in message.readings] == ["A", "C"]
    assert (rejection.row, rejection.station[0]) == (3, "B")
    assert cause in rejection.reason


def test_a_cell_may_hold_line_breaks_and_a_flawed_name_costs_no_reading():
    message = read('station,name,intensity\nA\u200b,"Town\nhall",4.0\nB,Pier\x1b,3.0\nC,,x')
    assert [(r.row, r.station, r.name) for r in message.readings] == [
        (2, "A", "Town hall"),
        (4, "B", "Pier\ufffd"),
    ]
    assert message.rejected[0].row == 5


def test_two_stray_quotes_swallow_no_row_between_them():
    message = read('station,name,intensity\nA,"Hall,4.0\nB,Pier,3.0\nC,School",2.0')
    assert [reading.station for reading in message.readings] == ["B", "C"]
    assert [(r.row, r.station) for r in message.rejected] == [(2, "A")]


def test_pgv_alone_gives_the_intensity():
    (reading,) = read('[{"station": "A", "pgv": 63.311}]').readings
    assert (reading.intensity, reading.pgv_cm_s) == (6.0, 63.311)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"[]", "no rows"),
        (b"station,intensity\n", "no rows"),
        (b"station,lat\nA,35", "no header row names the columns intensity"),
        (b"intensity,Intensity\n1,2", "two columns"),
        (b'[{"station": "A",', "invalid JSON at line 1"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"type": "FeatureCollection"}', "neither"),
        (b"PK\x03\x04", "damaged"),
        (b"station\x81\x7f", "not text"),
        (b"intensity\n" + b"1\n" * 100_001, "limit of 100,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_the_cause(content, cause):
    with pytest.raises(FormatError, match=cause):
        read_message(content)


ANY_JSON = st.recursive(st.none() | st.booleans() | st.floats() | st.text(), st.lists, max_leaves=3)


ENTRY = {
    "station": "A",
    "name": "港",
    "lat": 36.4,
    "lon": 140.5,
    "intensity": 5.3,
    "time": str(TIME),
    "pgv": 30,
}
FIELDS = st.sampled_from(list(ENTRY))


def assert_possible(readings):
    for reading in readings:
        assert -3 <= reading.intensity <= 8
        assert reading.lat is None or 20 <= reading.lat <= 47


@given(st.dictionaries(FIELDS, ANY_JSON), st.sets(FIELDS))
@example({}, set())
def test_any_json_entry_is_read_or_rejected(changed, left_out):
    entry = {field: value for field, value in ENTRY.items() if field not in left_out} | changed
    message = read(json.dumps([entry]))
    assert len(message.readings) + len(message.rejected) == 1
    assert message.readings or entry != ENTRY
    assert_possible(message.readings)


@given(st.integers(0, len(CLEAN)), st.binary(max_size=5))
def test_a_damaged_file_gives_no_impossible_reading(at, junk):
    damaged = CLEAN[:at].encode() + junk + CLEAN[at:].encode()
    assert_possible(found_despite_damage(lambda each: read_message(each).readings, CLEAN.encode(), damaged))
