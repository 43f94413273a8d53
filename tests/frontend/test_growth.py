from hazard.alerts.outbox import queue_notice
from surveys._refreshing import refresh_surveys
from tests.cast import SENDAI, shock
from tests.growth import PAGES, copy_event, query_count


def test_no_page_asks_the_database_more_as_the_data_grow(api, admin_client):
    def query_counts(stations, copies, day):
        if copies:
            copy_event(api.events()[0]["id"], copies)
        rows = shock(SENDAI, 5.5, day * 86400, count=stations, spacing_km=60 / stations)
        for batch in [rows[start : start + 10] for start in range(0, stations, 10)]:
            (event_id,) = api.post(batch)["events"]
            queue_notice("a@example.org", "Subject", "Body", is_live=True)
        refresh_surveys()
        return {page: query_count(admin_client, page.format(id=event_id)) for page in PAGES}

    few, many = query_counts(10, 0, day=0), query_counts(40, 20, day=1)
    assert {page: (few[page], count) for page, count in many.items() if count > few[page]} == {}
