"""One event for each earthquake, and no false one."""

from itertools import permutations
from pathlib import Path
from random import Random

import pytest
from django.core.management import CommandError

from hazard.alerts.models import Mail
from hazard.events.models import Event, Telegram
from hazard.events.readings.evidence import gather_evidence
from hazard.events.readings.identity import by_earthquake
from hazard.events.readings.placement import place_readings
from hazard.events.readings.store import event_messages
from hazard.events.readings.whereabouts import whereabouts_for
from hazard.formats.messages import read_message
from tests.cast import KUMAMOTO, SENDAI, STATIONS, bulletin, shock, telegram

from .generated import copy_of

CASES = Path(__file__).parent / "cases"
EITHER_ORDER = pytest.mark.parametrize("order", [1, -1])
WEAK = telegram([(code, name, "3") for code, name, _ in STATIONS], magnitude="3.8")


def post(api, *names):
    for name in names:
        api.post((CASES / name).read_bytes())


def states(api):
    return sorted((event["status"], api.latest(event)["max_intensity_class"]) for event in api.events())


def statuses(api):
    return [event["status"] for event in api.events()]


@pytest.mark.parametrize("order", list(permutations(["jma.xml", "p2p.json", "cancel.xml"])))
def test_a_copy_timed_by_the_arrival_is_withdrawn_with_its_original(api, subscribe, dispatch, order):
    subscribe("reader@example.com", {"45": "5-"})
    for name in order:
        post(api, f"arrival-minute-{name}")
        dispatch()
    assert [event.status for event in Event.objects.all()] == ["withdrawn"]
    mailed = [] if order[0] == "cancel.xml" else ["first", "cancellation"]
    assert [mail.kind for mail in Mail.objects.order_by("pk")] == mailed


@EITHER_ORDER
def test_a_weak_shock_of_the_same_minute_and_place_does_not_hide_a_strong_one(api, order):
    post(api, *["swarm-1-strong.json", "swarm-2-weak.json"][::order])
    assert states(api) == [("active", "5+")]


@EITHER_ORDER
def test_a_corrected_copy_corrects_its_event(api, order):
    post(api, *["p2p-first.json", "p2p-corrected.json"][::order])
    assert [(event.place, event.magnitude) for event in Event.objects.all()] == [("石川県能登地方", 6.0)]


@pytest.mark.parametrize("order", list(permutations(["1-first", "2-cancel", "3-reissue"])))
def test_the_latest_issued_stands_whatever_its_serial(api, order):
    post(api, *(f"serial-{name}.xml" for name in order))
    assert states(api) == [("active", "6+")]


@EITHER_ORDER
def test_a_copy_that_is_ahead_of_jmas_feed_stands(api, order):
    later = telegram(serial=2, minute=9)
    later["Control"]["DateTime"] = "2024-05-01T12:09:00+09:00"
    later["Body"]["Earthquake"]["ArrivalTime"] = "2024-05-01T12:00:00+09:00"
    for body in [telegram(STATIONS[1:]), copy_of(later)][::order]:
        api.post(body)
    assert states(api) == [("active", "7")]


@EITHER_ORDER
@pytest.mark.parametrize(("event_id", "events"), [("20240501120005", 1), ("20240501120012", 2)])
def test_a_stronger_bulletin_is_not_hidden_by_weaker_stations(api, order, event_id, events):
    for body in [WEAK, bulletin(after_s=240, event_id=event_id)][::order]:
        api.post(body)
    assert len(api.events()) == events
    assert max(states(api)) == ("active", "7")
    assert "areas" in [api.latest(event)["basis"] for event in api.events()]


@EITHER_ORDER
@pytest.mark.parametrize(("centre", "events"), [(KUMAMOTO, 1), (SENDAI, 2)])
def test_a_bulletin_joins_the_stations_of_its_own_region(api, order, centre, events):
    for body in [shock(centre, 6.2, after_s=8), bulletin()][::order]:
        api.post(body, report=False)
    assert Event.objects.count() == events


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_cancelled_bulletin_withdraws_its_event_and_its_copy(api, order):
    cancellation = bulletin(after_s=570, info_type="取消")
    del cancellation["Head"]["TargetDateTime"]
    bodies = [bulletin(), copy_of(bulletin()), cancellation]
    for number in order:
        api.post(bodies[number], report=False)
    assert statuses(api) == ["withdrawn"]


def test_a_cancelled_bulletin_leaves_the_station_telegram(api):
    for body in (bulletin(), WEAK, bulletin(after_s=570, info_type="取消")):
        api.post(body)
    assert states(api) == [("active", "3")]


def test_two_events_that_were_mailed_and_prove_to_be_one_give_no_further_first_alert(
    api, subscribe, dispatch
):
    subscribe("reader@example.com", {"43": "5-"})
    revised = telegram(serial=2, magnitude="6.0")
    revised["Control"]["DateTime"] = "2024-05-01T12:04:00+09:00"
    revised["Body"]["Earthquake"]["ArrivalTime"] = "2024-05-01T12:00:00+09:00"
    for body in (telegram(), copy_of(revised), revised):
        api.post(body)
        dispatch(waited=True)
    assert [event.status for event in Event.objects.order_by("pk")] == ["active", "merged"]
    assert Mail.objects.filter(kind="first").count() == 2


def test_what_the_first_release_stored_is_not_reopened_by_a_repeat(api, go_quiet):
    names = ["arrival-minute-p2p.json", "arrival-minute-jma.xml", "swarm-1-strong.json"]
    post(api, *names)
    Telegram.objects.update(sent_event_id="", detected_at=None)
    Telegram.objects.filter(jma_event_id__contains="/").update(
        jma_event_id="p2pquake:202507061407トカラ列島近海"
    )
    go_quiet()
    post(api, *names, "swarm-2-weak.json")
    assert states(api) == [("final", "5+"), ("final", "6-")]
    hyuganada = gather_evidence(event_messages(Event.objects.get(place="日向灘")))
    assert [reading.station.isdigit() for reading in hyuganada.readings] == [True] * 6
    post(api, "arrival-minute-cancel.xml")
    assert sorted(statuses(api)) == ["final", "withdrawn"]


def test_estimate_takes_two_sources_of_one_earthquake_and_refuses_two_earthquakes(estimate):
    report = estimate(CASES / "arrival-minute-jma.xml", CASES / "arrival-minute-p2p.json")
    assert report["stations"]["used"] == 6
    with pytest.raises(CommandError, match="different earthquakes"):
        estimate(CASES / "swarm-1-strong.json", CASES / "swarm-2-weak.json")


@pytest.mark.parametrize(
    ("patterns", "ids"),
    [
        (["kumamoto-2026/*"], ["20260728162718"]),
        (["real/20210217*", "p2pquake/*"], ["20210217230627", "20210218035836"]),
        (["samples/32-35_04_*"], ["20100125161517"]),
        (["samples/32-35_08_*"], ["20100705065610"]),
        (["samples/32-39_11_*"], ["20110311144640"]),
    ],
)
def test_real_sequences_in_many_orders(api, reference, patterns, ids):
    paths = sorted(path for pattern in patterns for path in (reference / "telegrams").glob(pattern))
    messages = [place_readings(read_message(path.read_bytes())) for path in paths]
    whereabouts = whereabouts_for(message.telegram for message in messages)
    for seed in range(10):
        assert sorted(by_earthquake(Random(seed).sample(messages, len(messages)), whereabouts)) == ids
    for path in Random(1).sample(paths, len(paths)):
        api.post(path.read_bytes(), report=False)
    assert statuses(api) == ["active"] * len(ids)


def test_a_lone_islands_reading_counts_for_its_people(estimate):
    report = estimate(CASES / "tokara-akuseki.xml")
    assert report["stations"]["out_of_line"] == []
    assert 60 <= report["exposure"]["5-"] <= 150


@pytest.mark.parametrize("has_catalogue", [True, False])
def test_the_catalogues_codes_do_not_put_miyagi_in_shizuoka(reference, command, has_catalogue):
    lists = ["jma_stations.csv", "code_p.dat"][: 1 + has_catalogue]
    command("load", "stations", *(reference / "stations" / name for name in lists))
    readings = place_readings(read_message((CASES / "catalogue-codes.csv").read_bytes())).readings
    assert [38 < reading.lat < 38.7 for reading in readings] == [True] * 11


def test_a_code_with_a_name_that_leads_nowhere_is_used_with_a_warning(api, command, write):
    command("load", "stations", write("station,name,lat,lon\nA1,Harbour,32.79,130.74"))
    report = command("estimate", write("station,name,intensity\nA1,Hill,5.2"), "--json")
    assert "another name for: 1. The first is A1 Hill." in report
