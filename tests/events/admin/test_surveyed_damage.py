import pytest

from hazard.events.models import SurveyedDamage
from tests.cast import KUMAMOTO, shock

MASHIKI, KUMAMOTO_CITY = "43443", "43100"


@pytest.fixture
def enter(api, admin_client):
    (event,) = api.post(shock(KUMAMOTO, 6.6))["events"]

    def enter(place, **counts):
        fields = {"event": event, "place": place} | counts
        response = admin_client.post("/admin/events/surveyeddamage/add/", fields)
        api.catch_up()
        return response

    return enter


def towns(api):
    return {town["code"]: town for town in api.part(api.latest(), "municipalities")}


def mean_destroyed(figures):
    return sum(method["destroyed"] for method in figures["damage"].values()) / len(figures["damage"])


def test_a_count_updates_the_others_and_the_original_stays(api, enter, act, client, go_quiet):
    go_quiet()
    before = towns(api)
    counted = round(mean_destroyed(before[MASHIKI]) / 10)
    assert enter("益城町", destroyed=counted).status_code == 302
    after = towns(api)
    assert after[MASHIKI]["after_survey"] == {
        "destroyed": {"surveyed_municipalities": 1, "estimate": counted, "range": [counted, counted]},
        "partly_destroyed": None,
    }
    city = after[KUMAMOTO_CITY]
    assert 0.1 < city["after_survey"]["destroyed"]["estimate"] / mean_destroyed(city) < 0.2
    assert (city["damage"], city["ranges"]) == (
        before[KUMAMOTO_CITY]["damage"],
        before[KUMAMOTO_CITY]["ranges"],
    )
    assert (api.latest()["number"], api.latest()["event_status"]) == (2, "final")
    assert "survey" in client.get("/m/").text

    act("events/surveyeddamage", "delete_selected", SurveyedDamage.objects.get(), post="yes")
    api.catch_up()
    assert (api.latest()["number"], api.latest()["after_survey"]) == (3, None)


@pytest.mark.parametrize(
    ("place", "counts", "cause"),
    [
        ("熊本県", {"destroyed": 1}, "one whole municipality"),
        ("府中市", {"destroyed": 1}, "one whole municipality"),
        ("益城町", {}, "at least one count"),
        ("益城町", {"destroyed": -1}, "greater than or equal to 0"),
        ("熊本市", {"destroyed": 1}, "already has counts"),
    ],
)
def test_refusals_name_the_cause(enter, place, counts, cause):
    enter(KUMAMOTO_CITY, destroyed=5)
    assert cause in enter(place, **counts).text
    assert SurveyedDamage.objects.count() == 1
