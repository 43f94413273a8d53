import json
from datetime import timedelta
from itertools import permutations

import pytest

from hazard.events.readings.tsunami import statement_of
from hazard.events.readings.tsunami_rules import episodes_of
from hazard.formats.messages import read_message
from tests.cast import NOON, lifting, p2pquake_warning, telegram, tsunami_warning, with_tsunami_comment

MAIN, OTHER = "20240501120005", "20240501123005"
HALF_PAST = NOON + timedelta(minutes=30)
OF_THE_OTHER = {"event_id": OTHER, "origins": [HALF_PAST]}
MAJOR, CALM = [("有明・八代海", "53")], [("有明・八代海", "71")]


def aftershock(minute=35):
    return with_tsunami_comment(telegram(event_id=OTHER, origin=HALF_PAST.isoformat(), minute=minute))


def raised_by_the_other():
    return tsunami_warning(MAJOR, after_s=2000, **OF_THE_OTHER)


def cancellation(**options):
    return tsunami_warning(info_type="取消", after_s=3000, **options)


@pytest.mark.parametrize(
    ("documents", "of_main", "of_other"),
    [
        pytest.param([tsunami_warning()], "warning", None, id="another earthquake has none"),
        pytest.param([tsunami_warning(), aftershock()], "warning", "warning", id="a comment keeps the level"),
        pytest.param([tsunami_warning(), aftershock(), lifting()], "lifted", "lifted", id="lifted for both"),
        pytest.param([tsunami_warning(), lifting(2400), aftershock(41)], "lifted", "lifted", id="too late"),
        pytest.param([tsunami_warning(), lifting(600), aftershock()], "lifted", "in_force", id="a new one"),
        pytest.param([tsunami_warning(), lifting(**OF_THE_OTHER)], "lifted", "lifted", id="other id lifts"),
        pytest.param([tsunami_warning(), lifting(3 * 86400)], "lifted", None, id="lifted days later"),
        pytest.param(
            [tsunami_warning(), raised_by_the_other()],
            "major_warning", "major_warning", id="another's id raises",
        ),
        pytest.param(
            [tsunami_warning(), tsunami_warning(CALM, after_s=2000, **OF_THE_OTHER)],
            "warning", None, id="another's forecast lifts nothing",
        ),
        pytest.param([tsunami_warning(CALM)], None, None, id="a forecast is no warning"),
        pytest.param([tsunami_warning(), cancellation()], "lifted", None, id="cancelled"),
        pytest.param([tsunami_warning(), cancellation(event_id=OTHER)], "warning", None, id="another's is"),
        pytest.param(
            [tsunami_warning(), raised_by_the_other(), cancellation(event_id=OTHER)],
            "warning", "warning", id="the earlier warning outlives a cancellation",
        ),
        pytest.param([p2pquake_warning("Watch")], "advisory", None, id="a copy is matched by time"),
        pytest.param(
            [tsunami_warning(), p2pquake_warning("Warning"), p2pquake_warning(time="2024/05/01 14:00:00")],
            "lifted", None, id="a copy lifts",
        ),
    ],
)  # fmt: skip
def test_what_stands_in_any_order(documents, of_main, of_other):
    statements = [statement_of(read_message(json.dumps(each).encode())) for each in documents]
    for order in permutations(statements):
        episodes = episodes_of(order)
        levels = [
            next((each.level for each in reversed(episodes) if each.concerns(time, [event_id])), None)
            for time, event_id in ((NOON, MAIN), (HALF_PAST, OTHER))
        ]
        assert levels == [of_main, of_other]
