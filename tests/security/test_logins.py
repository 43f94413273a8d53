from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.db.models import F
from django.test import Client

from jrisq._security import attempts
from jrisq._security.models import LoginAttempt

RIGHT, HOME, ELSEWHERE = "a long passphrase", "192.0.2.1", "198.51.100.1"
LET_IN, WRONG, REFUSED = 302, 200, 429


@pytest.fixture(autouse=True)
def officer(db):
    return User.objects.create_user("officer", password=RIGHT, is_staff=True)


def log_in(password="guess", name="officer", address=HOME, client=None, page="/login/"):
    fields = {"username": name, "password": password}
    return (client or Client()).post(page, fields, headers={"X-Forwarded-For": address})


def statuses(count, **options):
    return [log_in(**options).status_code for _ in range(count)]


def test_both_pages_share_five_tries_and_open_again_after_a_quarter_of_an_hour():
    assert statuses(3) + statuses(3, page="/admin/login/") == [WRONG] * 5 + [REFUSED]
    LoginAttempt.objects.update(made_at=F("made_at") - timedelta(minutes=10))
    refusal = log_in(RIGHT)
    assert (refusal.status_code, "sessionid" in refusal.cookies) == (REFUSED, False)
    assert 240 < int(refusal["Retry-After"]) <= 300
    assert "Try again in 5 min" in refusal.text
    LoginAttempt.objects.update(made_at=F("made_at") - timedelta(minutes=5))
    assert log_in(RIGHT, page="/admin/login/").status_code == LET_IN
    assert not LoginAttempt.objects.exists()


def test_other_spellings_of_one_name_and_one_network_count_together():
    for number, name in enumerate(["officer", " officer", "ｏfficer", "officer\n", "oﬃcer"]):
        assert log_in(name=name, address=f"10.0.0.{number}, 2001:db8::{number}").status_code == WRONG
    assert log_in(RIGHT, address="[2001:db8::99]:4711").status_code == REFUSED


def test_a_stranger_locks_out_neither_another_network_nor_a_known_browser():
    desk = Client()
    log_in(RIGHT, client=desk)
    desk.post("/logout/")
    assert statuses(6)[-1] == REFUSED
    assert log_in(RIGHT, address=ELSEWHERE).status_code == LET_IN
    assert [log_in(word, client=desk).status_code for word in ("typo", RIGHT)] == [WRONG, LET_IN]
    assert log_in(RIGHT).status_code == REFUSED


def test_a_known_browser_is_limited_too_and_is_known_for_one_name_only():
    User.objects.create_user("insider", password=RIGHT)
    browser = Client()
    log_in(RIGHT, "insider", client=browser)
    (cookie,) = (each.value for name, each in browser.cookies.items() if name.startswith("known-"))
    browser.cookies["known-" + attempts.hashed("officer")[:8]] = cookie
    assert statuses(5, client=browser) == [WRONG] * 5
    assert log_in(RIGHT, "insider").status_code == LET_IN
    assert log_in(client=browser).status_code == REFUSED
    assert statuses(11, name="insider", client=browser) == [WRONG] * 10 + [REFUSED]


def test_one_site_cannot_try_many_names(monkeypatch):
    monkeypatch.setattr(attempts, "PER_SITE", 3)
    tried = [log_in(name=f"user{n}\0", address=f"2001:db8:1:{n}::1").status_code for n in range(4)]
    assert tried == [WRONG] * 3 + [REFUSED]
    assert log_in(RIGHT, address="2001:db8:2::1").status_code == LET_IN


def test_guesses_from_many_networks_leave_each_network_one_try(monkeypatch):
    monkeypatch.setattr(attempts, "PER_NAME", 4)
    for number in range(4):
        log_in(address=f"203.0.113.{number}")
    assert statuses(2) == [WRONG, REFUSED]
    assert log_in(RIGHT, address=ELSEWHERE).status_code == LET_IN
    assert not any(word in str(list(LoginAttempt.objects.values())) for word in ("officer", "203.0"))


def test_another_site_cannot_spend_a_visitors_tries():
    assert log_in(client=Client(enforce_csrf_checks=True)).status_code == 403
    assert not LoginAttempt.objects.exists()


def test_nobody_is_let_in_while_the_attempt_cannot_be_counted():
    with connection.get_new_connection(connection.get_connection_params()) as other:
        other.execute("SELECT pg_advisory_lock(hashtextextended('jrisq logins', 0))")
        connection.cursor().execute("SET LOCAL lock_timeout = 1")
        response = log_in(RIGHT)
    assert (response.status_code, "sessionid" in response.cookies) == (503, False)
