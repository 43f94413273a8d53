import json
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtures import FOLDER
from hazard.formats.records import FormatError
from hazard.formats.sources import read_earthquakes, read_source_model, with_fault_traces, write_source_model
from hazard.science.long_term import Hazard, MagnitudeRange

from .damage import found_despite_damage

CONTENT = (FOLDER / "gas_sources.json").read_bytes()
SHIPPED = read_source_model(CONTENT)
SMALL = replace(SHIPPED, areas=SHIPPED.areas[:1], faults=SHIPPED.faults[:1], interplate=())
CATALOGUE = "date,time,lon,lat,mj,depth_km\n1950-02-03,04:05:06,140.5,35.5,5.6,24\n"
TRACES = "fault,lat1,lon1,lat2,lon2,dip_deg,dip_dir_deg\n"


def edited(path, value):
    document = node = json.loads(write_source_model(SMALL))
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    for key in parents:
        node = node[key]
    node[last] = value
    return json.dumps(document).encode()


def paths(node, above=""):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield f"{above}{key}"
        if isinstance(child, dict | list):
            yield from paths(child, f"{above}{key}/")


def test_the_shipped_file_has_the_papers_sources_and_claims_no_published_geometry():
    assert (len(SHIPPED.faults), len(SHIPPED.interplate), len(SHIPPED.rising)) == (32, 4, 1)
    assert sum(fault.renewal is not None for fault in SHIPPED.faults) == 13
    for source in (*SHIPPED.areas, *SHIPPED.faults, *SHIPPED.interplate, *SHIPPED.rising):
        assert source.is_approximate
        assert source.geometry_citation.provenance in ("derived", "unverified", "assumed")


def test_writing_and_reading_change_nothing():
    assert write_source_model(SHIPPED) == CONTENT
    floating = replace(SMALL.faults[0], magnitude=MagnitudeRange(6, 7, 0.9, 0.25), floating_step_km=2)
    model = replace(SMALL, name='関東 "試算" 👩\u200d🔧', interplate=(replace(floating, name="Floating"),))
    assert read_source_model(write_source_model(model)) == model
    assert read_source_model(CONTENT.decode().encode("utf-16")) == SHIPPED


def test_a_provenance_may_have_capitals():
    model = read_source_model(edited("attenuation/citation/provenance", "Unverified"))
    assert model.attenuation.citation.provenance == "unverified"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("faults/0/magnitude", 75, "faults 'Sekiya': magnitude 75 is outside 3 to 9.5"),
        ("faults/0/magnitude", True, "magnitude is not a number"),
        ("faults/0/renewl", {}, "faults 'Sekiya': the key 'renewl' is not one of"),
        ("faults/0/renewal/sigma", float("nan"), "renewal: sigma 'NaN' is not a number"),
        ("faults/0/interval_years", 0.6, "interval_years 0.6 is outside 10"),
        ("faults/0/planes", [], "planes must be a list of 1 to 20"),
        ("faults/0/planes/0/dip_deg", 0, "planes 1: dip_deg 0 is outside 5 to 90"),
        ("faults/0/name", None, "faults 1: name is missing"),
        ("faults/0/name", "a\0", "control character"),
        ("faults/0/name", "Southern Kanto", "2 sources are named 'Southern Kanto'"),
        ("faults/0/is_approximate", "no", "must be true or false"),
        ("faults/0/geometry_citation/provenance", "guess", "provenance 'guess' is not one of"),
        ("areas/0/magnitude", 6, "magnitude must be an object"),
        ("areas/0/magnitude/highest", 4, "highest 4 is not above lowest 5"),
        ("areas/0/a", 20, "earthquakes a year"),
        ("areas/0/zone/corners/0", [137, 35, 10], "corners 1: lat 137 and lon 35 are swapped"),
        ("areas/0/zone/corners/0", [36, 141, 10], "without crossing"),
        ("areas/0/zone/spacing_km", 0.1, "hypocentres, over the limit of 200,000; 'Continental: Chubu'"),
        ("rising/0/growth_per_year", 0.163, "rising 'Southern Kanto': growth_per_year gives more"),
        ("attenuation", None, "attenuation is missing"),
    ],
)
def test_a_bad_value_is_named_with_its_source(path, value, message):
    with pytest.raises(FormatError, match=message):
        read_source_model(edited(path, value))


def test_a_file_cannot_ask_for_endless_work():
    fault = replace(SMALL.faults[0], magnitude=5, floating_step_km=0.01)
    with pytest.raises(FormatError, match="ruptures, over the limit of 20,000; 'Sekiya'"):
        read_source_model(write_source_model(replace(SMALL, faults=(fault,))))
    with pytest.raises(FormatError, match="limit of 2 MB"):
        read_source_model(CONTENT + b" " * (2 << 20))


JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.floats(0, 10) | st.integers(-5, 200) | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["name", "b"]), inner),
    max_leaves=3,
)


@given(st.sampled_from(list(paths(json.loads(write_source_model(SMALL))))), st.floats(0, 10) | JUNK)
def test_any_edit_is_refused_or_gives_sound_curves(path, value):
    sound = write_source_model(SMALL)
    for model in found_despite_damage(lambda each: [read_source_model(each)], sound, edited(path, value)):
        assert read_source_model(write_source_model(model)) == model
        log_survival, expected_count = Hazard(model, 3000, 50, levels=[1, 30]).curves(36, 139)
        assert np.isfinite(expected_count).all()
        assert (log_survival <= 0).all()
        assert (-np.expm1(log_survival) <= expected_count + 1e-12).all()


@given(st.integers(0, 90), st.integers(0, 6), st.text('0123456789.,-"\ne年', max_size=5))
def test_a_damaged_table_is_refused_or_gives_values_in_range(start, cut, junk):
    def found_in(text, read):
        return found_despite_damage(read, text.encode(), (text[:start] + junk + text[start + cut :]).encode())

    def earthquakes_in(content):
        table = read_earthquakes(content)
        return list(zip(table.year, table.lat, table.magnitude, strict=True))

    def planes_in(content):
        return with_fault_traces(SMALL, content).faults[0].planes

    for year, lat, magnitude in found_in(CATALOGUE, earthquakes_in):
        assert year >= 1000
        assert lat <= 47
        assert magnitude <= 10
    for plane in found_in(TRACES + "Sekiya,36.8,139.9,37.1,139.9,30,90", planes_in):
        assert (plane.top_km, plane.bottom_km) == pytest.approx((2, SMALL.faults[0].planes[0].bottom_km))


@pytest.mark.parametrize(
    "content",
    [
        CATALOGUE.encode(),
        CATALOGUE.replace("1950-02-03", "3/2/1950").encode("utf-16"),
        "年月日,緯度,経度,深さ(km),Ｍ\n1950年2月3日,35.5,140.5,24,5.6".encode("cp932"),
        b"time,latitude,longitude,depth,mag\n1950-02-03T04:05:06.000Z,35.5,140.5,24,5.6",
        b"year;lat;lon;depth_km;magnitude\n1950;35,5;140,5;24;5,6",
    ],
)
def test_a_catalogue_as_people_save_it(content):
    assert np.ravel(read_earthquakes(content)).tolist() == [1950, 35.5, 140.5, 24, 5.6]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1950-02-03", "50-02-03", "row 2: date '50-02-03' is not a date with its full year"),
        ("5.6", "", "row 2: magnitude is missing"),
        (",24", ",24000", "row 2: depth_km 24000 is outside"),
        ("mj", "size", "no header row names the columns"),
    ],
)
def test_a_bad_catalogue_names_the_row(old, new, message):
    with pytest.raises(FormatError, match=message):
        read_earthquakes(CATALOGUE.replace(old, new).encode())


@pytest.mark.parametrize(("towards_deg", "strike_deg"), [(90, 0), (270, 180)])
def test_a_trace_becomes_a_plane_that_dips_the_way_it_says(towards_deg, strike_deg):
    model = with_fault_traces(SHIPPED, f"{TRACES}TACHIKAWA,35.6,139.3,35.8,139.3,30,{towards_deg}".encode())
    (changed,) = set(model.faults) - set(SHIPPED.faults)
    assert (changed.name, changed.is_approximate, changed.interval_years) == ("Tachikawa", False, 5000)
    assert astuple(*changed.planes) == pytest.approx((35.7, 139.3, strike_deg, 30, 22.239, 30, 2), abs=1e-3)


def test_a_trace_with_no_dip_keeps_the_earlier_one_and_stays_approximate():
    (fault,) = with_fault_traces(SMALL, f"{TRACES}Sekiya,36.8,139.9,37.1,139.9,,".encode()).faults
    assert (fault.planes[0].strike_deg, fault.planes[0].dip_deg, fault.is_approximate) == (180, 45, True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "it has no rows"),
        ("Sekia,36.8,139.9,37.1,139.9,,", "row 2: no faults in the model are named 'Sekia'"),
        ("Sekiya,36.8,139.9,37.1,,,", "row 2: end 2: lon is missing"),
        ("Sekiya,36.8,139.9,36.8,139.9,,", "row 2: the trace's length in km 0.000 is outside"),
        ("Sekiya,36.8,139.9,37.1,139.9,45,180", "row 2: dip_dir_deg must point to one side"),
        ("Sekiya,36.8,139.9,37.1,139.9,,\n" * 21, "'Sekiya': planes must be a list of 1 to 20"),
    ],
)
def test_a_bad_trace_names_the_cause(rows, message):
    with pytest.raises(FormatError, match=message):
        with_fault_traces(SMALL, (TRACES + rows).encode())


def test_gems_traces_replace_26_faults(reference):
    model = with_fault_traces(SHIPPED, (reference / "hazard/kanto_table1_fault_match.csv").read_bytes())
    changed = {fault.name: fault for fault in set(model.faults) - set(SHIPPED.faults)}
    assert (len(changed), len(changed["Itigawa-Shizuoka Chubu"].planes)) == (26, 3)
    assert (changed["Motoarakawa"].is_approximate, changed["Sekiya"].is_approximate) == (True, False)
