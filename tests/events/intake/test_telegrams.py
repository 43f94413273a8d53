from itertools import permutations

import pytest

from hazard.events.models import Event, Telegram
from hazard.events.readings.store import message_of
from hazard.events.signals import event_status_changed
from tests.cast import KUMAMOTO, SENDAI, STATIONS, as_xml, figures, row, shock, telegram

CANCELLATION = telegram(info_type="取消", minute=30)
UPDATE = telegram([], title="顕著な地震の震源要素更新のお知らせ", serial=0, minute=50, magnitude="7.3")


@pytest.mark.parametrize("order", [1, -1])
def test_a_telegram_and_the_stations_meet_in_one_event(api, order):
    for body in [shock(KUMAMOTO, 6.5, after_s=8), telegram()][::order]:
        api.post(body)
    (event,), report = api.events(), api.latest()
    assert (event["place"], event["magnitude"], event["lat"], event["depth_km"]) == (
        "熊本県熊本地方",
        7,
        32.8,
        10,
    )
    assert (report["number"], report["stations"]["used"], report["hypocentre"]["magnitude"]) == (2, 35, 7)
    assert Event.objects.count() == 1


def test_a_telegram_joins_its_own_earthquake_of_three(api):
    (foreshock,) = api.post(shock(KUMAMOTO, 4, after_s=-170))["events"]
    (elsewhere,) = api.post(shock(SENDAI, 6.5, prefix="M"))["events"]
    (main,) = api.post(shock(KUMAMOTO, 6.5, after_s=10))["events"]
    assert api.post(telegram())["events"] == [main]
    assert {e["id"]: e["magnitude"] for e in api.events()} == {foreshock: None, elsewhere: None, main: 7}


def test_two_event_ids_are_two_events(api):
    api.post(telegram())
    api.post(telegram(event_id="20240501120050"))
    assert len(api.events()) == 2


def test_a_measurement_refines_the_class_of_its_station(api):
    api.post(telegram())
    api.post([row("4344330", 32.79, 130.82, 6.5, 5), row("4343230", 32.84, 130.90, 3.0, 5)])
    stations = {s["station"]: s["intensity"] for s in api.part(api.latest(), "stations")}
    assert (stations["4344330"], stations["4343230"]) == (6.5, 6.25)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_latest_issue_and_the_latest_hypocentre_stand(api, order):
    bodies = [telegram(), telegram(STATIONS[1:], serial=2, magnitude="7.1"), UPDATE]
    for number in order:
        api.post(bodies[number])
    report = api.latest()
    assert (report["stations"]["used"], report["max_intensity"]) == (4, 6.25)
    assert report["hypocentre"]["magnitude"] == api.events()[0]["magnitude"] == 7.3


def test_a_hypocentre_alone_joins_the_stations(api):
    api.post(shock(KUMAMOTO, 6, after_s=8))
    api.post(telegram([], title="震源に関する情報"))
    assert api.latest()["hypocentre"]["lat"] == 32.8


def test_the_same_telegram_from_two_feeds_gives_one_report(api):
    api.post(telegram())
    assert api.post(as_xml(telegram()))["duplicates"] == 5
    assert api.latest()["number"] == 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_copy_with_positions_replaces_guesses(api, order):
    placed = [
        (*station, 32.7 + number / 10, 130.7 + number % 2 / 10) for number, station in enumerate(STATIONS)
    ]
    for body in [as_xml(telegram()), telegram(placed)][::order]:
        api.post(body)
    assert {station["position_source"] for station in api.part(api.latest(), "stations")} == {"given"}


@pytest.mark.parametrize(("order", "reports"), [(1, 1), (-1, 0)])
def test_a_cancellation_withdraws_and_history_is_kept(api, order, reports):
    for body in [telegram(), CANCELLATION][::order]:
        api.post(body)
    (event,) = api.events()
    assert (event["status"], event["magnitude"]) == ("withdrawn", 7)
    listed = api.get(f"events/{event['id']}/reports/")["results"]
    assert [report["event_status"] for report in listed] == ["withdrawn"] * reports
    assert len(message_of(Telegram.objects.get(cancelled=False)).readings) == 5


def test_a_withdrawal_is_announced(api, django_capture_on_commit_callbacks):
    api.post(telegram())
    heard = []

    def listener(event, **_):
        heard.append(event.status)

    event_status_changed.connect(listener)
    with django_capture_on_commit_callbacks(execute=True):
        api.post(CANCELLATION)
    assert heard == ["withdrawn"]


def test_a_later_serial_undoes_a_cancellation(api):
    for body in (telegram(), CANCELLATION, telegram(serial=2, minute=40)):
        api.post(body)
    assert (api.events()[0]["status"], api.latest()["number"]) == ("active", 2)


def test_a_cancellation_leaves_what_the_stations_saw_themselves(api):
    api.post(shock(KUMAMOTO, 6, after_s=8))
    alone = figures(api.latest())
    api.post(telegram())
    api.post(CANCELLATION)
    assert (api.events()[0]["status"], api.events()[0]["magnitude"]) == ("active", None)
    assert figures(api.latest()) == alone


@pytest.mark.parametrize("status", ["訓練", "試験"])
def test_a_training_telegram_is_a_drill_and_touches_nothing_real(api, status):
    api.post(telegram())
    assert api.post(telegram(status=status, serial=2))["kind"] == "drill"
    api.post(telegram(status=status, serial=2, info_type="取消", minute=30))
    assert [(e["kind"], e["status"]) for e in api.events()] == [("drill", "withdrawn"), ("live", "active")]
    assert [api.latest(event)["kind"] for event in api.events()] == ["drill", "live"]


def test_an_unknown_hypocentre_still_gives_a_report(api):
    api.post(telegram(magnitude="NaN", coordinate=""))
    report = api.latest()
    assert (report["hypocentre"]["magnitude"], report["hypocentre"]["lat"]) == (None, None)
    assert report["damage"]["cabinet-office-2004"]["destroyed"] > 0


@pytest.mark.parametrize(("intensity", "events"), [("4", 0), ("5-", 1)])
def test_one_station_in_a_telegram_opens_an_event_from_5_lower(api, intensity, events):
    api.post(telegram([("4344330", "益城町宮園", intensity)]))
    assert len(api.events()) == events


@pytest.mark.parametrize("order", [1, -1])
def test_jmas_own_sample_of_three_serials_and_a_cancellation(api, reference, order):
    *serials, cancellation = sorted((reference / "telegrams/samples").glob("32-35_06_0[3-6]_*"))
    for path in serials[::order]:
        api.post(path.read_bytes())
    report = api.latest()
    assert len(report["stations"]["not_received"]) == 1  # serial 3 has one; serial 1 has eleven
    assert report["stations"]["used"] + len(report["stations"]["rejected"]) == 1375
    api.post(cancellation.read_bytes())
    assert api.events()[0]["status"] == "withdrawn"


def hypocentre_only(**options):
    return telegram([], title="震源に関する情報", **options)


@pytest.mark.parametrize("magnitude", ["4.5", "6.5"])
def test_a_foreshocks_hypocentre_does_not_take_the_main_shock_over(api, magnitude):
    (event_id,) = api.post(shock(KUMAMOTO, 6.6, after_s=25))["events"]
    api.post(hypocentre_only(event_id="20240501120001", magnitude=magnitude))
    assert api.events()[0]["magnitude"] == (None if magnitude == "4.5" else 6.5)
    api.post(telegram())
    assert [(event["id"], event["magnitude"], event["stations_used"]) for event in api.events()] == [
        (event_id, 7.0, 35)
    ]


def test_one_noisy_station_does_not_split_an_earthquake_from_its_telegram(api):
    api.post(shock(KUMAMOTO, 3.2, after_s=10))
    api.post(telegram([(code, name, "3") for code, name, _ in STATIONS], magnitude="3.8"))
    api.post([row("noisy", 33.6, 130.4, 5.0, after_s=30)])
    assert [event["magnitude"] for event in api.events()] == [3.8]


def test_a_position_learned_from_a_reading_does_not_move_a_telegrams_station(api):
    api.post([row(STATIONS[0][0], 35.68, 139.76, 0.6, after_s=-86400)])
    api.post(telegram())
    assert api.latest()["strongest_in"]["code"].startswith("43")


@pytest.mark.parametrize(("coordinate", "lat"), [("+32.6.1+130.7-10000/", None), ("+32.6+130.7-1/", 32.6)])
def test_a_flawed_hypocentre_is_unknown_and_costs_no_station(api, coordinate, lat):
    body = telegram(coordinate=coordinate)
    body["Body"]["Intensity"]["Observation"]["Pref"][0]["Area"][0]["City"][0]["Code"] = "\ud800"
    api.post(body)
    report = api.latest()
    assert (report["hypocentre"]["lat"], report["hypocentre"]["depth_km"], report["stations"]["used"]) == (
        lat,
        None,
        5,
    )
