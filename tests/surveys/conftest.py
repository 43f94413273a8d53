from datetime import timedelta
from itertools import count

import pytest
from django.utils import timezone

from surveys._refreshing import refresh_surveys
from tests.cast import NOON, SENDAI, shock

# With the starter questions. The scores are worked out by hand in test_scoring.py.
FAINT = {"felt_indoors": "faint"}  # 1.5
FOUR = {"felt_indoors": "startling", "lamps": "wide"}  # 4.0
FIVE_UPPER = {"felt_indoors": "frightening", "moving": "holding_on"}  # 5.25
RUIN = {"felt_indoors": "frightening", "moving": "crawling", "damage_indoors": "building_destroyed"}  # 6.42
NAGOYA = (35.17, 136.9)  # 490 km from Sendai


def seconds_ago(seconds):
    """As `after_s` for a generated shock."""
    return round((timezone.now() - timedelta(seconds=seconds) - NOON).total_seconds())


class Crowd:
    """Respondents who use the API. Each is a new person on a new network, unless told otherwise."""

    def __init__(self, api):
        self.api, self._numbers = api, count(1)
        self.event = None

    def quake(self, centre=SENDAI, peak=5.4, **options):
        (self.event,) = self.api.post(shock(centre, peak, **options))["events"]
        return self.event

    def send(self, answers=FIVE_UPPER, at=SENDAI, network=None, **fields):
        number = next(self._numbers)
        place = {"place": at} if isinstance(at, str) else {"lat": at[0], "lon": at[1], "accuracy_m": 20}
        body = {"respondent": f"person-{number:010}", "where": "indoors", "answers": answers} | place | fields
        path = "/api/v1/responses/" if "felt_at" in fields else f"/api/v1/events/{self.event}/responses/"
        headers = {"X-Forwarded-For": network or f"2001:db8:{number:x}::1"}
        return self.api.client.post(path, body, "application/json", headers=headers)

    def answer(self, *arguments, times=1, **fields):
        for _ in range(times):
            response = self.send(*arguments, **fields)
            assert response.status_code == 201, response.text
        return response.json()

    def faults(self, *arguments, **fields):
        response = self.send(*arguments, **fields)
        assert response.status_code == 400, response.text
        return response.json()["faults"]

    def felt(self, level="1km", event=None):
        refresh_surveys()
        return self.api.get(f"events/{event or self.event}/felt/?level={level}")

    def whole_map(self):
        return {level: self.felt(level)["areas"] for level in ("1km", "10km", "municipality")}


@pytest.fixture
def crowd(api):
    crowd = Crowd(api)
    crowd.quake()
    return crowd
