import json
import math
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from owslib.wfs import WebFeatureService

from tests.cast import KUMAMOTO, row
from tests.surveys.conftest import Crowd

from .gis import DISCLAIMER, ogr_rows, served, small_quake

GET = {"service": "WFS", "version": "2.0.0", "request": "GetFeature", "typeNames": "jrisq:stations"}
BY_ID = "urn:ogc:def:query:OGC-WFS::GetFeatureById"
ODD_NAME = "<b>&]]> 髙[*]"


@pytest.fixture
def quake(api):
    """S0 to S7 fall from 6.7 to 5.9. One more has only a class, and one is rejected and has no position."""
    more = [row("a b/益", 32.6, 130.9, "5+", name=ODD_NAME), row("lost", "", "", 5.0)]
    (event_id,) = api.post([*small_quake(), *more])["events"]
    return event_id


@pytest.fixture
def codes(client):
    def codes(**query):
        response = client.get("/ows", GET | {"outputFormat": "application/json"} | query)
        assert response.status_code == 200, response.text
        return [feature["properties"]["code"] for feature in response.json()["features"]]

    return codes


def fes(condition):
    return f'<Filter xmlns="http://www.opengis.net/fes/2.0" xmlns:gml="http://www.opengis.net/gml/3.2">{condition}</Filter>'


def compare(operator, field, value, attributes=""):
    operands = f"<ValueReference>{field}</ValueReference><Literal>{value}</Literal>"
    return f"<PropertyIs{operator} {attributes}>{operands}</PropertyIs{operator}>"


def spatial(operator, geometry):
    return f"<{operator}><ValueReference>geometry</ValueReference>{geometry}</{operator}>"


def ring(positions, attributes=""):
    boundary = f"<gml:LinearRing><gml:posList>{positions}</gml:posList></gml:LinearRing>"
    return f"<gml:Polygon {attributes}><gml:exterior>{boundary}</gml:exterior></gml:Polygon>"


def test_gdal_reads_pages_and_filters_and_gets_the_apis_figures(api, quake):
    towns = {town["code"]: town for town in api.part(api.latest(), "municipalities")}
    with served() as (address, asked):
        source = f"WFS:{address}?event={quake}&report=1"
        rows = ogr_rows(source, "jrisq:municipalities", "--config", "OGR_WFS_PAGE_SIZE", 1000)
        assert any("STARTINDEX=1000" in path for path in asked)
        assert [each["code"] for each in rows] == list(towns)
        for each in rows:
            town = towns[each["code"]]
            expected = [town["exposure"]["6-"], town["damage"]["cabinet-office-2004"]["destroyed"]]
            found = each["people_6_lower"], each["destroyed_cabinet_office_2004"]
            assert [float(text) if text else None for text in found] == expected
        assert DISCLAIMER in rows[0]["notes"]

        where = "intensity >= 6.5 AND (name LIKE '%町' OR code = '43100') AND buildings IS NOT NULL"
        strong = [
            code
            for code, town in towns.items()
            if (town["max_estimated_intensity"] or 0) >= 6.5 and (town["name"][-1] == "町" or code == "43100")
        ]
        assert (
            [each["code"] for each in ogr_rows(source, "jrisq:municipalities", "-where", where)]
            == strong
            != []
        )
        assert "PropertyIsLike" in unquote(asked[-1])  # so the server did it, and not GDAL

        (station,) = ogr_rows(
            source, "jrisq:stations", "-spat", 130.73, 32.78, 130.75, 32.8, "-lco", "GEOMETRY=AS_XY"
        )
        assert "BBOX" in unquote(asked[-1])
        assert (station["code"], float(station["Y"]), float(station["X"])) == ("S0", *KUMAMOTO)


def test_owslib_reads_schemas_features_and_the_stored_query(quake):
    with served() as (address, _):
        service = WebFeatureService(f"{address}?event={quake}", "2.0.0")
        assert len(service.contents) == 6
        schema = service.get_schema("jrisq:stations")
        assert (schema["geometry"], schema["properties"]["intensity"]) == ("Point", "double")
        box = (130.73, 32.78, 130.75, 32.8, "urn:ogc:def:crs:EPSG::4326")
        for method in ("Get", "Post"):
            found = ElementTree.parse(service.getfeature(["jrisq:stations"], bbox=box, method=method))
            assert [each.text for each in found.iterfind(".//{*}pos")] == ["32.79 130.74"]
        page = service.getfeature(
            ["jrisq:stations"], maxfeatures=2, startindex=1, sortby=["intensity"], outputFormat="json"
        )
        assert [each["id"] for each in json.load(page)["features"]] == ["stations.S6", "stations.S5"]
        assert [query.id for query in service.storedqueries] == [BY_ID]
        town = ElementTree.parse(
            service.getfeature(storedQueryID=BY_ID, storedQueryParams={"ID": "municipalities.43443"})
        )
        assert town.findtext("{urn:jrisq:features}name") == "益城町"


def test_each_filter_finds_what_it_should_and_unknown_passes_no_test(quake, codes):
    like = 'wildCard="%" singleChar="_" escapeChar="!"'
    square = "32.78 130.73 32.78 130.75 32.8 130.75 32.8 130.73 32.78 130.73"
    intensity = "<ValueReference>intensity</ValueReference>"
    weak = compare("LessThan", "intensity", 6.5)
    limits = "<LowerBoundary><Literal>6.3</Literal></LowerBoundary>"
    limits += "<UpperBoundary><Literal>6.4</Literal></UpperBoundary>"
    cases = {
        compare("EqualTo", "jrisq:intensity", "6.70"): ["S0"],
        compare("GreaterThan", "intensity", 6.5): ["S0"],
        compare("LessThanOrEqualTo", "intensity", 5.9): ["S7"],
        compare("NotEqualTo", "state", "observed"): ["lost"],
        compare("EqualTo", "code", "s1"): [],
        compare("EqualTo", "code", "s1", 'matchCase="false"'): ["S1"],
        f"<PropertyIsLessThan><Literal>6.5</Literal>{intensity}</PropertyIsLessThan>": ["S0"],
        f"<Not>{weak}</Not>": ["S0", "S1"],
        f"<Not><Or>{weak}<ResourceId rid='stations.S0'/></Or></Not>": ["S1"],
        f"<PropertyIsBetween>{intensity}{limits}</PropertyIsBetween>": [
            "S2",
            "S3",
        ],
        "<PropertyIsNull><ValueReference>intensity</ValueReference></PropertyIsNull>": ["a b/益", "lost"],
        "<PropertyIsNull><ValueReference>geometry</ValueReference></PropertyIsNull>": ["lost"],
        compare("Like", "name", "%_[*]", like): ["a b/益"],
        compare("Like", "code", "S!_", like): [],
        "<ResourceId rid='stations.S3'/><ResourceId rid='stations.a_20_b_2f__76ca_'/>": ["S3", "a b/益"],
        spatial("Within", ring(square)): ["S0"],
        spatial("Contains", ring(square)): [],
        f"<Contains>{ring(square)}<ValueReference>geometry</ValueReference></Contains>": ["S0"],
        spatial("Intersects", "<gml:Point srsName='CRS:84'><gml:pos>130.74 32.79</gml:pos></gml:Point>"): [
            "S0"
        ],
        spatial("Disjoint", ring("32.61 130 32.61 132 34 132 34 130 32.61 130")): ["a b/益"],
    }
    assert {condition: sorted(codes(filter=fes(condition))) for condition in cases} == cases
    assert codes(bbox="32.78,130.73,32.8,130.75", filter=fes(weak)) == []


def test_latitude_comes_first_in_gml_and_never_in_geojson(quake, client, codes):
    x, y = 6378137 * math.radians(130.74), 6378137 * math.log(math.tan(math.radians(45 + 32.79 / 2)))
    systems = {
        "EPSG:4326": KUMAMOTO,
        "urn:ogc:def:crs:EPSG::6668": KUMAMOTO,
        "CRS:84": KUMAMOTO[::-1],
        "EPSG:3857": (x, y),
    }
    for crs, (first, second) in systems.items():
        box = f"{first - 0.01},{second - 0.01},{first + 0.01},{second + 0.01},{crs}"
        document = ElementTree.fromstring(client.get("/ows", GET | {"bbox": box, "srsname": crs}).content)
        (position,) = document.iterfind(".//{*}pos")
        assert list(map(float, position.text.split())) == pytest.approx([first, second], abs=0.005)
    assert codes(bbox="130.73,32.78,130.75,32.8") == []
    one = client.get(
        "/ows", GET | {"storedquery_id": BY_ID, "id": "stations.S0", "outputformat": "json"}
    ).json()
    assert one["geometry"]["coordinates"] == [130.74, 32.79]


def test_pages_keep_to_their_report_and_their_order(api, quake, client, codes):
    hits = ElementTree.fromstring(client.get("/ows", GET | {"RESULTTYPE": "hits"}).content)
    assert (hits.get("numberMatched"), hits.get("numberReturned"), len(hits)) == ("10", "0", 0)
    pages = [client.get("/ows", GET | {"count": 4, "sortBy": "intensity DESC,code D"})]
    api.post([row("late", 32.8, 130.7, 6.9)])
    while address := ElementTree.fromstring(pages[-1].content).get("next"):
        pages.append(client.get(address))
    members = [member[0] for page in pages for member in ElementTree.fromstring(page.content)]
    assert [each.findtext("{*}code") for each in members] == [*(f"S{n}" for n in range(8)), "lost", "a b/益"]
    assert members[-1].findtext("{*}name") == ODD_NAME
    assert client.get(ElementTree.fromstring(pages[2].content).get("previous")).text.count("stations.S4") == 2
    assert codes(count=1, sortby="intensity DESC") == ["late"]

    narrow = ElementTree.fromstring(client.get("/ows", GET | {"count": 1, "propertyName": "code"}).content)
    assert [each.tag.partition("}")[2] for each in narrow[0][0]] == ["code", "kind", "status", "notes"]
    values = client.get("/ows", GET | {"request": "GetPropertyValue", "valueReference": "name"})
    assert [member.text for member in ElementTree.fromstring(values.content)] == [ODD_NAME]
    assert DISCLAIMER in values.text


def test_felt_cells_are_those_of_the_api_and_need_three_responses(api, client, codes):
    crowd = Crowd(api)
    crowd.quake(count=4)
    crowd.answer(times=3)
    crowd.answer(at=(38.3, 140.8), times=2)
    (area,) = crowd.felt()["areas"]
    (cell,) = client.get("/ows", GET | {"typeNames": "felt_1km", "outputFormat": "json"}).json()["features"]
    assert (cell["id"], cell["properties"]["responses"], cell["properties"]["damage"]) == (
        f"felt_1km.{area['code']}",
        3,
        None,
    )
    assert "unverified" in cell["properties"]["notes"]
    # Mesh 5740-36-29 is from 38 16' 00" to 38 16' 30" N, and from 140 51' 45" to 140 52' 30" E.
    corners = {tuple(corner) for corner in cell["geometry"]["coordinates"][0]}
    assert corners == {(lon, lat) for lon in (140.8625, 140.875) for lat in (38.2666667, 38.275)}
    assert codes(typeNames="felt_municipalities") == ["04100"]


def fault_of(response):
    (exception,) = ElementTree.fromstring(response.content).findall(
        "{http://www.opengis.net/ows/1.1}Exception"
    )
    return response.status_code, exception.get("exceptionCode")


BAD, UNSUPPORTED, UNREAD = "InvalidParameterValue", "OptionNotSupported", "OperationParsingFailed"


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"count": 5001}, BAD),
        ({"startIndex": -1}, BAD),
        ({"typeNames": ""}, "MissingParameterValue"),
        ({"typeNames": "responses"}, BAD),
        ({"typeNames": "stations,prefectures"}, UNSUPPORTED),
        ({"version": "1.1.0"}, BAD),
        ({"srsName": "EPSG:2451"}, BAD),
        ({"sortBy": "geometry"}, BAD),
        ({"outputFormat": "shape-zip"}, BAD),
        ({"cql_filter": "code='S0'"}, UNSUPPORTED),
        ({"request": "Transaction"}, "OperationNotSupported"),
        ({"request": "GetCapabilities", "acceptVersions": "1.1.0"}, "VersionNegotiationFailed"),
        ({"filter": "<Filter"}, UNREAD),
        ({"filter": '<!DOCTYPE a [<!ENTITY b "c">]><Filter>&b;</Filter>'}, UNREAD),
        ({"filter": fes("<Not>" * 2000 + "</Not>" * 2000)}, UNREAD),
        ({"filter": fes("")}, BAD),
        ({"filter": fes(compare("EqualTo", "code", 1) * 2)}, BAD),
        ({"filter": fes(compare("EqualTo", "colour", 1))}, BAD),
        ({"filter": fes(compare("EqualTo", "intensity", "5+"))}, BAD),
        ({"filter": fes(f"<Or>{compare('Like', 'code', '*') * 11}</Or>")}, BAD),
        ({"filter": fes(spatial("DWithin", ""))}, UNSUPPORTED),
        ({"filter": fes("<PropertyIsEqualTo><Function/><Literal/></PropertyIsEqualTo>")}, UNSUPPORTED),
        ({"filter": fes(spatial("Within", ring("1 1 2 2")))}, BAD),
        ({"filter": fes(spatial("Within", ring("0 0 1 1 0 1 1 0 0 0")))}, BAD),
    ],
)
def test_what_is_wrong_or_unsupported_is_refused_and_never_passed_over(db, client, change, code):
    assert fault_of(client.get("/ows", GET | change)) == (400, code)


def test_nothing_can_be_changed_and_a_missing_feature_is_not_found(db, client):
    client.handler.enforce_csrf_checks = True
    body = '<Transaction service="WFS" version="2.0.0"><Delete typeName="stations"/></Transaction>'
    assert fault_of(client.post("/ows", body, "text/xml")) == (400, "OperationNotSupported")
    assert client.post("/ows", " " * 200_000, "text/xml").status_code == 413
    assert fault_of(client.delete("/ows?service=WFS")) == (405, "OperationNotSupported")
    assert fault_of(client.get("/ows", GET | {"storedquery_id": BY_ID, "id": "stations.x"})) == (
        404,
        "NotFound",
    )
