import statistics
from collections import defaultdict
from datetime import timedelta
from itertools import product

import pytest
from django.db.models import Q
from django.utils import timezone

from hazard.events.models import Event
from surveys._retention import coarsen_old_responses
from surveys.generation import generate_responses
from surveys.models import Response
from tests.cast import SENDAI, TOKYO, row

from .conftest import FAINT, FIVE_UPPER, FOUR, NAGOYA, RUIN

ME = "one-and-the-same-person"
YAMAGATA = (38.25, 140.33)


def flags():
    return list(Response.objects.order_by("pk").values_list("flag", flat=True))


def test_an_area_shows_from_three_responses_on_with_their_median(crowd):
    crowd.answer(FOUR)
    crowd.answer(FIVE_UPPER)
    assert crowd.whole_map() == {"1km": [], "10km": [], "municipality": []}
    crowd.answer(RUIN)
    shown = {
        level: [(a["code"], a["intensity"], a["responses"]) for a in areas]
        for level, areas in crowd.whole_map().items()
    }
    # 38.27 N, 140.87 E is in mesh 5740-36-29, whose middle is 38 16' 15" N, 140 52' 7.5" E.
    assert shown == {
        "1km": [("57403629", 5.25, 3)],
        "10km": [("574036", 5.25, 3)],
        "municipality": [("04100", 5.25, 3)],
    }
    (cell,) = crowd.felt()["areas"]
    assert (cell["lat"], cell["lon"], cell["estimated"]) == (38.27083, 140.86875, 5.4)
    assert (cell["lower_quartile"], cell["upper_quartile"]) == (5.25, 5.25)  # neither extreme shows


def test_a_rough_location_counts_only_in_the_areas_that_it_fits(crowd):
    crowd.answer(accuracy_m=3000, times=3)
    crowd.quake(TOKYO, after_s=7200, prefix="T")
    crowd.answer(at="横浜市", times=3)
    assert [len(areas) for areas in crowd.whole_map().values()] == [0, 0, 1]
    crowd.event -= 1
    assert [len(areas) for areas in crowd.whole_map().values()] == [0, 1, 1]


def test_damage_needs_two_witnesses_and_silence_is_not_no_damage(crowd):
    def damage():
        (area,) = crowd.felt()["areas"]
        return area["damage"], {item["key"]: item["responses"] for item in area["damage_items"]}

    crowd.answer(times=3)
    assert damage() == (None, {})
    crowd.answer(FIVE_UPPER | {"damage_indoors": "none"}, times=2)
    crowd.answer(FIVE_UPPER | {"damage_indoors": ["building_tilted", "blackout"]})
    assert damage() == ("none", {})
    crowd.answer(FIVE_UPPER | {"damage_indoors": ["cracks", "blackout"]})
    assert damage() == ("moderate", {"blackout": 2})
    crowd.answer(FIVE_UPPER | {"damage_indoors": "none"}, times=17)
    assert damage() == ("none", {"blackout": 2})  # two are less than a tenth of 21


def test_one_total_destruction_answer_500_km_away_leaves_the_map_unchanged(crowd):
    crowd.answer(times=3)
    crowd.answer(FAINT, NAGOYA, times=3)
    before = crowd.whole_map()
    assert len(before["1km"]) == 2
    crowd.answer(RUIN, NAGOYA)
    assert crowd.whole_map() == before
    assert flags() == [""] * 6 + ["unsupported"]


@pytest.mark.parametrize("disguise", ["none", "no cookie", "no cookie, other places", "other networks"])
def test_one_person_answering_50_times_leaves_the_map_unchanged(crowd, disguise):
    crowd.answer(FOUR, times=3)
    crowd.answer(RUIN, respondent=ME, network="203.0.113.9")
    before = crowd.whole_map()
    for number in range(49, -1, -1):
        fields = {"comment": str(number)} | ({} if "no cookie" in disguise else {"respondent": ME})
        at = (
            (SENDAI[0] + number % 7 * 0.009, SENDAI[1] - number // 7 * 0.013)
            if "places" in disguise
            else SENDAI
        )
        crowd.answer(RUIN, at, None if "networks" in disguise else "203.0.113.9", **fields)
        Response.objects.update(
            received_at=timezone.now() - timedelta(minutes=2)
        )  # they wait the throttle out
    assert crowd.whole_map() == before
    assert flags().count("repeat") == 50


def test_a_household_on_one_network_counts_and_a_persons_last_word_stands(crowd):
    crowd.answer(FOUR, network="203.0.113.9", times=2)
    for answers in (FOUR, RUIN, FOUR):
        crowd.answer(answers, network="203.0.113.9", respondent=ME)
    assert crowd.felt()["areas"][0]["responses"] == 3
    assert flags() == ["", "", "", "repeat"]


def test_a_growing_crowd_on_one_network_and_postal_code_is_capped_and_never_vanishes(crowd):
    counts = []
    for shelves, furniture in product(("some_fell", "many_fell", "unknown", ""), ("shifted", "unknown", "")):
        crowd.answer(FIVE_UPPER | {"shelves": shelves, "furniture": furniture}, "980-0803", "203.0.113.9")
        counts.append(crowd.felt()["counted"])
    assert counts == [*range(1, 11), 10, 10]


def test_one_network_cannot_make_an_area_severe(crowd):
    crowd.answer(RUIN, network="203.0.113.9", times=3)
    assert crowd.felt()["areas"][0]["damage"] == "moderate"
    crowd.answer(RUIN)
    assert crowd.felt()["areas"][0]["damage"] == "severe"


def test_answers_that_say_only_at_least_are_marked_and_pull_no_area_down(crowd):
    def felt():
        (area,) = crowd.felt()["areas"]
        return area["intensity"], area["is_lower_bound"]

    crowd.answer({"felt_indoors": "frightening"}, times=4)
    assert felt() == (4.75, True)
    assert "5 lower or more" in crowd.api.client.get(f"/events/{crowd.event}/felt/1km.csv").text
    crowd.answer(RUIN, times=3)
    assert felt() == (6.42, False)


def test_feeling_nothing_where_there_is_no_estimate_needs_no_support(crowd):
    assert crowd.answer({"felt_outdoors": "not_felt"}, NAGOYA, where="outdoors")["intensity"] == 0
    assert crowd.felt()["counted"] == 1


def test_neighbours_on_other_networks_support_what_the_estimate_does_not(crowd):
    crowd.answer(RUIN, NAGOYA, network="203.0.113.9", times=4)
    assert crowd.felt()["counted"] == 0
    crowd.answer(RUIN, (NAGOYA[0] + 0.08, NAGOYA[1]), times=2)  # in the next 10 km cell
    assert crowd.felt()["counted"] == 6


def test_severe_damage_with_weak_shaking_needs_support_too(crowd):
    crowd.quake(TOKYO, 3.0, after_s=7200, prefix="T")
    outdoors = {"felt_outdoors": "faint"}
    crowd.answer(outdoors, TOKYO, where="outdoors")
    crowd.answer(outdoors | {"damage_outdoors": "fire"}, TOKYO, where="outdoors")
    crowd.felt()
    assert flags() == ["", "unsupported"]


def test_a_later_report_clears_a_flag(crowd):
    crowd.answer(RUIN | {"furniture": "thrown"}, YAMAGATA)
    assert crowd.felt()["left_out"] == 1
    assert crowd.api.post([row("Y", *YAMAGATA, 5.4, after_s=14)])["events"] == [crowd.event]
    assert crowd.felt()["left_out"] == 0


def test_old_positions_are_coarsened_and_the_map_stays(crowd, settings):
    crowd.answer(at=(38.2741, 140.8741), times=3)
    crowd.answer(respondent=ME, comment="first")
    crowd.answer(respondent=ME, comment="second")
    before = crowd.felt()
    Response.objects.update(received_at=timezone.now() - timedelta(days=29))
    coarsen_old_responses()
    assert not Response.objects.filter(is_coarsened=True).exists()
    settings.JRISQ_SURVEY_EXACT_DAYS = 28
    coarsen_old_responses()
    kept = Response.objects.values_list("lat", "lon", "content_hash", "respondent_hash")
    assert set(kept) == {(38.27083, 140.86875, None, None)}
    assert all(0 <= group < 256 for group in Response.objects.values_list("network_hash", flat=True))
    crowd.answer(RUIN, NAGOYA)
    after = crowd.felt()
    assert [area | {"estimated": 0} for area in after["areas"]] == [before["areas"][0] | {"estimated": 0}]
    assert flags() == ["", "", "", "repeat", "", "unsupported"]


def test_generated_responses_are_for_drills_and_aggregate_as_plain_python_does(crowd):
    with pytest.raises(ValueError, match="drill"):
        generate_responses(Event.objects.get(), 10)
    Event.objects.update(kind="drill")
    generate_responses(Event.objects.get(), 1500)
    felt = crowd.felt("municipality")
    by_place = defaultdict(list)
    for code, intensity in Response.objects.filter(Q(flag="")).values_list("municipality", "intensity"):
        by_place[code].append(intensity)
    expected = {code: statistics.median(values) for code, values in by_place.items() if len(values) >= 3}
    assert len(expected) > 20
    assert {area["code"]: area["intensity"] for area in felt["areas"]} == pytest.approx(expected, abs=0.006)
    assert felt["generated"] == felt["counted"] > 1400
    for path in ("?layer=felt", "felt/1km.csv"):
        assert "Generated for the drill" in crowd.api.client.get(f"/events/{crowd.event}/{path}").text
