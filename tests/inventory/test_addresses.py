import csv
import lzma

import pytest

import fixtures
from hazard.inventory.addresses import UnknownPlaceError, locate
from hazard.inventory.towns import towns_in_block
from hazard.science import mesh

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def listed():
    with lzma.open(fixtures.FOLDER / "towns.csv.xz", "rt", encoding="utf-8") as file:
        return {(code, name): (lat, lon) for code, name, lat, lon in csv.reader(file)}


@pytest.mark.parametrize(
    ("typed", "locality", "town"),
    [
        ("東京都新宿区西新宿六丁目5番1号", "13104", "西新宿六丁目"),
        ("新宿区西新宿6丁目", "13104", "西新宿六丁目"),
        ("新宿区　西新宿６−５−１", "13104", "西新宿六丁目"),
        ("新宿区西新宿６ー５ー１ 〇〇ビル1203", "13104", "西新宿六丁目"),
        ("〒160 0023 西新宿6 5 1", "13104", "西新宿六丁目"),
        ("日本、〒100-0005 東京都千代田区丸ノ内２丁目", "13101", "丸の内二丁目"),
        ("〒160-0023 千代田区霞ヶ関3-1", "13101", "霞が関三丁目"),
        ("札幌市中央区北1条西12丁目", "01101", "北一条西十二丁目"),
        ("港区三田三丁目", "13103", "三田三丁目"),
        ("京都市中京区寺町通御池上る上本能寺前町488", "26104", "上本能寺前町"),
        ("熊本県上益城郡益城町宮園702", "43443", "大字宮園"),
        ("大和郡山市北郡山町248", "29203", "北郡山町"),
        ("府中市宮西町2-24", "13206", "宮西町二丁目"),
        ("中央区銀座4", "13102", "銀座四丁目"),
    ],
)
def test_an_address_lands_on_its_town_in_the_source_table(listed, typed, locality, town):
    spot = locate(typed)
    assert (spot.lat, spot.lon) == tuple(map(float, listed[locality, town]))
    assert spot.accuracy_m < 1000


def test_a_postal_code_is_the_same_however_it_is_typed():
    spellings = [
        "160-0023",
        "1600023",
        "〒160-0023",
        "〒 １６０－００２３",
        "１６０ー００２３ ",
        "160 0023",
        "160‐0023",
    ]
    (spot,) = set(map(locate, spellings))
    assert (spot.municipality, spot.is_postal) == ("13104", True)


def test_a_ward_that_is_newer_than_the_town_lists_and_an_island_before_its_town():
    old = locate("浜松市中区元城町103")
    assert locate("浜松市中央区元城町103-2")[:2] == locate("430-0946")[:2] == old[:2]
    assert locate("東京都八丈島八丈町中之郷1-2-3") == locate("八丈町中之郷")


def test_the_less_an_address_says_the_rougher_it_is():
    accuracies = [locate(text).accuracy_m for text in ("新宿区西新宿2丁目", "新宿区西新宿", "新宿区", "輪島")]
    assert accuracies == sorted(set(accuracies))
    assert (
        locate("2-8-1 Nishi-Shinjuku, Shinjuku, Tokyo, Japan")
        == locate("新宿区どこにもない町")
        == locate("新宿区")
    )


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("府中市", "several places"),
        ("999-9999", "not a known postal"),
        ("東京都", "too broad"),
        ("13104", "seven"),
    ],
)
def test_what_cannot_be_placed_says_why(typed, cause):
    with pytest.raises(UnknownPlaceError, match=cause):
        locate(typed)


def test_the_towns_of_a_10_km_cell_are_those_inside_it(listed):
    inside = [
        name for (_, name), (lat, lon) in list(listed.items())[1:]
        if 35 + 2 / 3 <= float(lat) < 35.75 and 139.625 <= float(lon) < 139.75
    ]  # fmt: skip
    assert {town.name for town in towns_in_block(*mesh.parse_code("533945")[:2])} == set(inside)
