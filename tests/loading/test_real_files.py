"""The totals are those that the Statistics Bureau publishes."""

import pytest

from hazard.formats.messages import read_message
from hazard.formats.records import FormatError

from .conftest import total, values

pytestmark = pytest.mark.usefixtures("own_cache")


@pytest.mark.slow
def test_every_boundary_and_census_file(load, reference):
    census = reference / "census"
    outcome = load("boundaries", reference / "boundaries")
    assert [summary.split()[0] for summary in outcome["files"].values()] == ["35", "33", "19", "45"]
    assert outcome["totals"]["night_population"][1] == pytest.approx(
        outcome["totals"]["night_population"][0], abs=1
    )
    # Ishikawa has 4,186 km2, and a cell there 0.0645.
    assert len(values("ward", "17")) * 0.0645 == pytest.approx(4186, rel=0.01)

    outcome = load("population", census / "population_census_2020.csv.gz")
    assert (round(outcome["totals"]["night_population"][1]), outcome["warnings"]) == (126_146_099, [])
    assert (total("night_population", "04101"), total("night_population", "07546")) == (311_590, 0)

    load("population", *census.glob("tbl*"), *census.glob("pop_20*"), census / "test_2020_19.zip")
    published = {"4930": 2_644_586, "5130": 98_387, "19": 809_974, "34": 2_799_702}
    assert {place: total("night_population", place) for place in published} == published
    outcome = load("population", census / "pop_2020_5339.zip", options=["--dry-run"])
    assert round(outcome["covered_totals"]["night_population"][1]) == 30_215_026


def test_the_real_postal_codes_all_have_a_municipality(load, reference):
    outcome = load("postal", reference / "postal/ken_all.zip", options=["--dry-run"])
    assert (outcome["warnings"], outcome["covered_totals"]["postal_codes"][1] > 120_000) == ([], True)


def test_every_file_of_observations_is_read_or_explained(reference):
    explained = {}
    for path in (
        p for folder in ("events", "telegrams") for p in (reference / folder).rglob("*") if p.is_file()
    ):
        try:
            message = read_message(path.read_bytes())
            assert message.readings or message.telegram, path
        except FormatError as error:
            explained[path.name] = str(error)
    assert explained == {
        "atom-feed.xml": "it is a feed, which only lists telegrams: `jrisq follow` fetches them",
        "history.csv.gz": "it has more than the limit of 100,000 rows, far more than one earthquake gives",
    }
