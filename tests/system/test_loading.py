import signal

import psycopg
import pytest

from tests.cast import shock
from tests.running import wait_for

from .accessibility import assert_accessible

pytestmark = pytest.mark.xdist_group("site")

NAHA, DAY_S = (26.21, 127.68), 86_400


@pytest.mark.slow
def test_running_workers_take_a_loaded_version_and_a_killed_load_leaves_nothing(
    site, token, installation, outside_servers, write, browser
):
    def people_in_naha(day):
        (event,) = site.post(shock(NAHA, 5.0, after_s=day * DAY_S, prefix="naha", spacing_km=1), token)[
            "events"
        ]
        path = f"/api/v1/events/{event}/reports/{site.report(event)['number']}/municipalities/"
        return next(m["exposure"]["1"] for m in site.get(path)["municipalities"] if m["code"] == "47201")

    table = write("code,population\n47201,1234")
    with psycopg.connect(outside_servers["DATABASE_URL"].replace("postgis:", "postgres:")) as database:
        versions = database.execute("SELECT id, is_current FROM inventory_dataset").fetchall()
        database.execute("LOCK TABLE inventory_meshblock IN SHARE MODE")  # it stops the load half-way
        with installation.start("load", "population", table) as load:
            waiting = (
                "SELECT 1 FROM pg_locks WHERE relation = 'inventory_meshblock'::regclass AND NOT granted"
            )
            wait_for(lambda: database.execute(waiting).fetchone())
            load.send_signal(signal.SIGKILL)
        database.rollback()
        assert database.execute("SELECT id, is_current FROM inventory_dataset").fetchall() == versions

    installation.output("load", "population", table)
    try:
        assert people_in_naha(day=-400) == 1234
        page = browser.open("/data/")
        assert "input.csv" in page.inner_text("#night_population")
        page.wait_for_function("() => [...document.images].every((image) => image.naturalWidth)")
        assert_accessible(page)
    finally:
        installation.output("rollback")
    assert people_in_naha(day=-401) > 300_000
