"""The loop that follows stored work, on PostgreSQL. Serving an item stores a group of that name."""

from datetime import timedelta

import psycopg
import pytest
from django.contrib.auth.models import Group
from django.db import OperationalError, connection
from django.utils import timezone

from hazard.runtime import sweeps
from hazard.runtime.models import FailingItem
from hazard.runtime.sweeps import Sweep, Work, describe

WORK = Work("tests.storing", "group {}")

pytestmark = pytest.mark.django_db


def store(name):
    Group.objects.create(name=name)
    if name.startswith("bad"):
        raise ValueError(f"{name} has \0")


def stored():
    return sorted(Group.objects.values_list("name", flat=True))


@pytest.fixture
def wait(monkeypatch):
    """The clock stands still but for this."""
    times = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: times[-1])
    return lambda seconds: times.append(times[-1] + timedelta(seconds=seconds))


def test_a_failing_item_is_rolled_back_recorded_and_logged(caplog):
    Sweep().serve(WORK, dict.fromkeys(["a", "bad", "c"]), store)
    failure = FailingItem.objects.get()
    assert stored() == ["a", "c"]
    assert (failure.work, failure.item, failure.attempts) == ("tests.storing", "group bad", 1)
    assert failure.error == r"ValueError: bad has \x00"
    assert [record.exc_info[0] for record in caplog.records] == [ValueError]


def test_an_error_that_quotes_broken_text_can_be_stored():
    assert describe(ValueError("\udcff")) == r"ValueError: \udcff"


def test_the_waits_double_up_to_a_minute_and_never_end(wait):
    started_at, tried_at_s = timezone.now(), []

    def fail(_):
        tried_at_s.append((timezone.now() - started_at).seconds)
        raise KeyError

    for _ in range(125):
        Sweep().serve(WORK, {"a": 1}, fail)
        wait(2)
    assert tried_at_s == [0, 2, 6, 14, 30, 62, 122, 182, 242]
    assert FailingItem.objects.values_list("attempts", "since").get() == (9, started_at)


def test_new_data_are_tried_at_once_and_success_is_the_end_of_it(wait):
    for version in (1, 1, 2, 2):
        Sweep().serve(WORK, {"bad": version}, store)
    assert FailingItem.objects.get().attempts == 2
    Sweep().serve(WORK, {"bad": 3}, lambda _: store("mended"))
    assert (stored(), FailingItem.objects.count()) == (["mended"], 0)


def test_what_is_no_longer_owed_is_forgotten_by_its_own_work_alone(django_assert_num_queries):
    other = Work("tests.other", "group {}")
    for work in (WORK, other):
        Sweep().serve(work, {"bad": 1}, store)
    Sweep().serve(WORK, {}, store)
    assert FailingItem.objects.get().work == other.name
    Sweep().serve(other, {}, store)
    sweep = Sweep()
    with django_assert_num_queries(1):
        for work in (WORK, other):
            sweep.serve(work, {}, store)


def test_sound_items_go_first_and_slow_retries_take_turns(wait, monkeypatch):
    monkeypatch.setattr(sweeps, "_RETRYING_FOR_S", 0)
    for owed in (["bad 1"], ["bad 1", "bad 2"]):
        Sweep().serve(WORK, dict.fromkeys(owed), store)
        wait(1)
    wait(60)
    Sweep().serve(WORK, dict.fromkeys(["bad 2", "bad 1", "a"]), store)
    assert stored() == ["a"]
    assert dict(FailingItem.objects.values_list("item", "attempts")) == {"group bad 1": 2, "group bad 2": 1}


def test_a_statement_that_times_out_is_its_items_fault():
    def time_out(_):
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL statement_timeout = 50")
            cursor.execute("SELECT pg_sleep(10)")

    Sweep().serve(WORK, {"a": 1}, time_out)
    assert FailingItem.objects.get().error.startswith("django.db.utils.OperationalError")


@pytest.mark.parametrize("is_told_why", [True, False])
def test_a_lost_database_is_no_items_fault(is_told_why):
    def lose_a_connection(_):
        with connection.wrap_database_errors:
            own = psycopg.connect(**connection.get_connection_params())
            if not is_told_why:
                own.close()
            own.execute("SELECT pg_terminate_backend(pg_backend_pid())")

    with pytest.raises(OperationalError):
        Sweep().serve(WORK, {"a": 1}, lose_a_connection)
    assert not FailingItem.objects.exists()
