from datetime import timedelta

import pytest

from hazard.events.models import Station
from hazard.events.readings.stations import open_stations, save_station_list
from hazard.formats.station_lists import ListedStation
from tests.cast import NOON

DAY = timedelta(days=1)


@pytest.mark.parametrize(
    ("time", "codes"),
    [(NOON, {"always", "closes later", "only that moment"}), (None, {"always", "opens later"})],
)
def test_open_stations_are_those_in_the_box_that_could_have_reported(db, time, codes):
    dates = {
        "always": (None, None),
        "disabled": (None, None),
        "closed": (None, NOON - DAY),
        "closes later": (NOON - DAY, NOON + DAY),
        "opens later": (NOON + DAY, None),
        "only that moment": (NOON, NOON),
    }
    inside = [ListedStation(code, "", 25.5, 150.5, None, *span) for code, span in dates.items()]
    save_station_list([*inside, ListedStation("outside", "", 26.5, 150.5)])
    Station.objects.filter(code="disabled").update(is_disabled=True)
    assert {station.code for station in open_stations((25, 150, 26, 151), time)} == codes
