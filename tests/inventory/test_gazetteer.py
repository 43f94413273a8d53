import csv

import numpy as np
import pytest
from django.contrib.gis.geos import Point

from hazard.inventory.datasets import current_dataset
from hazard.inventory.gazetteer import gazetteer_of
from hazard.inventory.models import Municipality
from hazard.science.geometry import distance_km


@pytest.fixture
def gazetteer(db):
    return gazetteer_of(current_dataset())


@pytest.mark.parametrize(
    ("name", "city_code", "municipality", "is_town"),
    [
        ("輪島市門前町走出＊", "17204", "輪島市", True),
        ("札幌中央区北２条", "01101", "札幌市", True),
        ("東京千代田区大手町", "", "千代田区", True),
        ("広島府中市上下町上下", "", "府中市", True),
        ("那珂川町西隈＊", "40305", "那珂川市", True),  # a town that became a city
        ("浜松中区高丘東", "22131", "浜松市", True),  # an abolished ward
        ("鳩ヶ谷市三ツ和＊", "11226", "川口市", True),  # merged away
        ("輪島市役所", "17204", "輪島市", False),
    ],
)
def test_a_station_is_placed_from_its_name(gazetteer, name, city_code, municipality, is_town):
    place = gazetteer.find(name, city_code)
    assert Municipality.objects.get(boundary__contains=Point(place.lon, place.lat)).name == municipality
    assert place.is_town == is_town


@pytest.mark.parametrize("name", ["府中市本町", "Station 12", ""])
def test_a_name_that_fits_two_cities_or_none_is_not_guessed(gazetteer, name):
    assert gazetteer.find(name) is None


def test_placement_is_close_to_jmas_own_positions(gazetteer, reference):
    with (reference / "stations/jma_stations.csv").open() as file:
        stations = list(csv.DictReader(file))
    places = [(gazetteer.find(s["name"], s["station"][:5]), s) for s in stations]
    errors_km = [distance_km(p.lat, p.lon, float(s["lat"]), float(s["lon"])) if p else 999 for p, s in places]
    assert (np.percentile(errors_km, [50, 90]) < [1, 3.5]).all()
