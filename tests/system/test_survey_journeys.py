import re
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from jrisq._web_worker import Lanes
from tests.cast import shock
from tests.running import wait_for
from tests.smtp import path_in

from .accessibility import assert_accessible
from .browsing import PHONE
from .test_mail_journeys import subscribe

pytestmark = pytest.mark.xdist_group("site")
MATSUE, MORIOKA = (35.468, 133.049), (39.702, 141.153)


def choose(page, *labels):
    page.wait_for_url("**/survey/")
    for label in labels:
        page.get_by_label(label, exact=True).locator("visible=true").check()


def test_from_the_alert_mail_through_both_branches_to_the_map(site, token, smtp, browser):
    address = "felt@example.org"
    subscribe(browser, smtp, address, "松江市").close()
    (event_id,) = site.post(shock(MATSUE, 5.3, 300 * 86400), token)["events"]
    link = path_in(wait_for(lambda: smtp.to(address)[1:])[0], "/m/")
    watching = browser.open(f"/events/{event_id}/?at=35.468,133.049")
    watching.locator("#id_layer").select_option("felt")
    expect(watching.locator("#felt-area")).to_contain_text("Too few responses")

    indoors = browser.open(f"{link}&lang=ja", PHONE, java_script_enabled=False)
    indoors.locator("#to-survey").click()
    choose(
        indoors,
        "屋内",
        "怖くて、何かにつかまりたくなった",
        "つかまらないと歩けなかった",
        "天井や床にひびが入った",
    )
    expect(indoors.get_by_text("電線や電柱はどうなりましたか。")).to_be_hidden()
    indoors.locator("#send").click()
    expect(indoors.locator("#faults")).to_contain_text("郵便番号か住所")
    indoors.wait_for_load_state()
    indoors.locator("#typed-place").fill("松江市末次町８６")
    indoors.locator("#send").click()
    expect(indoors.locator("#felt")).to_have_text("5強")
    expect(indoors.locator("#estimated")).to_contain_text("5")

    here = {"latitude": MATSUE[0], "longitude": MATSUE[1], "accuracy": 18}
    for _ in range(2):
        outdoors = browser.open(link, PHONE, geolocation=here, permissions=["geolocation"])
        outdoors.locator("#to-survey").click()
        outdoors.locator("#use-gps").click()
        expect(outdoors.locator("#located")).to_contain_text("about 20 m")
        choose(outdoors, "Outdoors, or in a vehicle", "Frightening; I wanted to hold on to something")
        choose(outdoors, "I had to hold on to walk", "The pavement cracked")
        expect(outdoors.get_by_text("Which floor were you on?")).to_be_hidden()
        outdoors.locator("#send").dblclick()
        expect(outdoors.locator("#felt")).to_have_text("5+")

    expect(watching.locator("#felt-count")).to_have_text("Responses counted: 3.")
    expect(watching.locator("#felt-area")).to_contain_text(
        re.compile(r"5\+.*Moderate.*cracked \(2\)", re.DOTALL)
    )
    expect(watching.locator("#felt-chart circle")).to_have_count(1)
    watching.wait_for_function(
        """() => [...document.querySelectorAll('.leaflet-tile-loaded[src*="/felt/"]')].some((tile) => {
            const canvas = new OffscreenCanvas(256, 256).getContext("2d");
            canvas.drawImage(tile, 0, 0);
            return new Uint32Array(canvas.getImageData(0, 0, 256, 256).data.buffer).includes(0xff0099ff);
        })"""  # JMA's orange for 5+
    )
    assert_accessible(watching)
    watching.locator("#map-options summary").click()
    watching.locator("#id_level").select_option("1km")
    watching.locator("#id_layer").select_option("exposure")
    expect(watching.locator("#id_level")).to_have_value("mesh")
    expect(watching.locator("#overview")).not_to_contain_text("Select a valid choice")


@pytest.mark.slow
def test_with_gps_denied_a_pin_does_and_the_answers_outlast_a_fault_a_reload_and_a_lost_connection(
    site, token, browser
):
    (event_id,) = site.post(shock(MORIOKA, 4.2, 301 * 86400), token)["events"]
    page = browser.open(f"/events/{event_id}/survey/", PHONE)
    page.locator("#use-gps").click()
    expect(page.locator("#located")).to_contain_text("not available")
    page.locator("#use-pin").click()
    expect(page.locator("#located")).to_have_text("Tap where you were.")
    page.locator("#pin-map").press("Enter")
    choose(page, "Indoors", "They swung widely")
    page.locator("#send").click()
    expect(page.locator("#faults")).to_contain_text("Please answer")
    assert_accessible(page)

    page.evaluate("document.forms.survey.lat.value = 39.702; document.forms.survey.lon.value = 141.153 + 360")
    choose(page, "Strong enough to startle me")
    page.reload()
    expect(page.get_by_label("They swung widely")).to_be_checked()
    page.locator("#use-pin").click()
    expect(page.locator("#pin-map").get_by_text("内丸")).to_be_visible()
    page.locator("#pin-map").click()
    expect(page.locator("#located")).to_contain_text("within about 100 m")

    page.context.set_offline(True)
    page.locator("#send").click()
    expect(page.locator("#unsent")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("main")).to_contain_text("Morioka City, Iwate")
    expect(page.locator("#felt")).to_have_text("4")
    assert page.evaluate("localStorage.length") == 0
    wait_for(lambda: site.get(f"/api/v1/events/{event_id}/felt/")["counted"] == 1)


def test_stalled_uploads_hold_up_no_report_and_no_other_respondent(site, token):
    head = b"POST /api/v1/responses/ HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    stalled = [socket.create_connection(("127.0.0.1", site.address.rpartition(":")[2])) for _ in range(20)]
    try:
        for client in stalled:
            client.sendall(
                head + b"Content-Length: 2\r\n\r\n"
            )  # and no body, as from a phone that lost its signal
        (event_id,) = site.post(shock(MORIOKA, 4.2, 302 * 86400), token)["events"]
        assert site.report(event_id)["stations"]["used"] == 30
        assert [site.request("/survey/")[0] for _ in range(4)] == [200] * 4
        stalled[0].sendall(b"{}")
        assert stalled[0].recv(100).startswith(b"HTTP/1.1 400")
    finally:
        for client in stalled:
            client.close()


def test_beyond_the_waiting_room_a_respondent_is_told_to_send_again():
    lanes, release = Lanes(ThreadPoolExecutor(1), most_waiting=2), threading.Event()
    pairs, futures = [socket.socketpair() for _ in range(4)], []
    for client, server in pairs:
        client.sendall(b"POST /events/1/survey/ HTTP/1.1\r\n\r\n")
        futures.append(lanes.submit(lambda _: release.wait(), SimpleNamespace(sock=server)))
    release.set()
    lanes.shutdown()
    assert [future.result() for future in futures] == [True, True, True, False]  # a form gets only two
    assert re.match(rb"HTTP/1.1 503 .*nothing was stored", client.recv(1000), re.DOTALL)


def test_a_receipt_has_room_after_others_are_refused_and_is_never_told_that_nothing_was_stored():
    lanes, release = Lanes(ThreadPoolExecutor(1), most_waiting=2), threading.Event()
    pairs, futures = [socket.socketpair() for _ in range(6)], []
    for number, (client, server) in enumerate(pairs):
        client.sendall(b"GET /survey/%s HTTP/1.1\r\n\r\n" % (b"" if number < 3 else b"receipt/1.x/"))
        futures.append(lanes.submit(lambda _: release.wait(), SimpleNamespace(sock=server)))
    release.set()
    lanes.shutdown()
    assert [future.result() for future in futures] == [True, True, False, True, True, False]
    assert re.match(rb"HTTP/1.1 503 .*\r\n\r\nBusy: reload", client.recv(1000), re.DOTALL)
