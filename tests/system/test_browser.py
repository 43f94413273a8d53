import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from hazard.events.rounding import approximate
from tests.cast import KUMAMOTO, SENDAI, shock
from tests.running import wait_for

expect.set_options(timeout=30_000)
pytestmark = pytest.mark.xdist_group("site")
YEAR_S = 365 * 86400


@pytest.fixture
def open_page(site):
    """Fails the test on a script error, a broken policy, or a request to another host."""
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    chromium = os.environ.get("JRISQ_CHROMIUM") or next(filter(None, found))
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def open_page(path, locale="en", width=1400):
            page = browser.new_page(
                locale=locale, timezone_id="UTC", viewport={"width": width, "height": 800}
            )
            page.on("pageerror", faults.append)
            page.on(
                "console",
                lambda m: m.type == "error" and "DISCONNECTED" not in m.text and faults.append(m.text),
            )
            page.on("request", lambda r: r.url.startswith((site.address, "data:")) or faults.append(r.url))
            page.goto(site.address + path)
            return page

        yield open_page
    assert faults == []


def expect_only_tiles_of(page, event_id, number):
    wanted = f'[src*="/events/{event_id}/reports/{number}/"]'
    expect(page.locator(f".leaflet-tile-loaded{wanted}").first).to_be_attached()
    expect(page.locator(f".leaflet-tile:not({wanted})")).to_have_count(0)


def test_the_front_page_follows_new_reports_and_new_events(site, token, open_page):
    page, rows = open_page("/"), shock(KUMAMOTO, 6.6, after_s=YEAR_S)
    (event_id,) = site.post(rows[5:], token)["events"]
    expect_only_tiles_of(page, event_id, 1)
    site.post(rows[:5], token)
    expect_only_tiles_of(page, event_id, 2)
    expect(page.locator("#max-intensity")).to_have_text("7")
    expect(page.locator("#people")).to_have_text(approximate(site.report(event_id)["exposure"]["5-"]))
    expect(page.locator(".place-name span", has_text="Kumamoto")).to_be_visible()
    (next_id,) = site.post(shock(SENDAI, 5.2, after_s=YEAR_S + 3600), token)["events"]
    expect(page.locator("#max-intensity")).to_have_text("5+")
    assert page.locator(f'.leaflet-tile[src*="/events/{event_id}/"]').count() == 0
    expect_only_tiles_of(page, next_id, 1)


def test_a_slow_older_report_does_not_replace_a_newer_one(site, token, open_page):
    page, rows, held = open_page("/"), shock(SENDAI, 6.2, after_s=3 * YEAR_S), {1: [], 2: []}
    (event_id,) = site.post(rows[5:], token)["events"]
    page.goto("about:blank")
    for number, routes in held.items():
        page.route(
            f"**/events/{event_id}/reports/{number}/tiles/**", lambda route, _, to=routes: to.append(route)
        )
    site.report(event_id)
    page.goto(f"{site.address}/events/{event_id}/", wait_until="domcontentloaded")
    site.post(rows[:5], token)
    expect(page.locator('.leaflet-tile[src*="/reports/2/"]').first).to_be_attached()
    for number, routes in held.items():
        tiles = page.locator(f'.leaflet-tile[src*="/reports/{number}/"]')
        wait_for(lambda routes=routes, tiles=tiles: len(routes) >= tiles.count())
        for route in routes:
            route.continue_()
        expect(tiles.and_(page.locator(":not(.leaflet-tile-loaded)"))).to_have_count(0)
    expect_only_tiles_of(page, event_id, 2)


def test_an_events_page_on_a_phone_in_japanese_says_when_it_is_cut_off(site, token, open_page):
    (event_id,) = site.post(shock(SENDAI, 5.7, after_s=2 * YEAR_S), token)["events"]
    page = open_page(f"/events/{event_id}/", locale="ja", width=375)
    expect_only_tiles_of(page, event_id, 1)
    expect(page.locator("#max-intensity")).to_have_text("6弱")
    expect(page.locator("#report")).to_contain_text("2026-05-01 12:00 JST")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.context.set_offline(True)
    expect(page.locator("#offline")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("#offline")).to_be_hidden()
