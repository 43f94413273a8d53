import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from hazard.alerts.models import Mail, Signup, Subscriber
from hazard.alerts.subscriptions import forget_old_signups
from tests.cast import telegram
from tests.smtp import path_in

A = "a@example.org"


def areas(*rows):
    """Each row is a place, a threshold, and optionally a choice."""
    fields = {"areas-TOTAL_FORMS": len(rows), "areas-INITIAL_FORMS": 0, "language": "en"}
    for number, values in enumerate(rows):
        fields |= {
            f"areas-{number}-{k}": v for k, v in zip(("place", "threshold", "choice"), values, strict=False)
        }
    return fields


@pytest.fixture
def sign_up(client, dispatch):
    def sign_up(email, *rows, **headers):
        response = client.post(
            "/subscribe/", areas(*rows or [("熊本県", "5-")]) | {"email": email}, headers=headers
        )
        dispatch()
        return response

    return sign_up


@pytest.fixture
def alert(api, smtp, subscribe, dispatch):
    subscribe(A, {"43": "5-"})
    api.post(telegram())
    dispatch()
    return smtp.to(A)[0]


def test_nothing_starts_until_the_link_is_confirmed_by_a_post(client, smtp, sign_up):
    sign_up(
        "ａ＠Example.org ", ("全国", "6-"), ("Wajima", "4"), ("〒100-0001", "5+"), ("", "5-"), ("輪島市", "7")
    )
    link = path_in(smtp.to(A)[0], "/subscribe/confirm/")
    assert "Wajima City, Ishikawa" in client.get(link).text
    assert not Subscriber.objects.exists()
    assert "Your alerts are on" in client.post(link, follow=True).text
    assert Subscriber.objects.get().thresholds() == {"": "6-", "17204": "4", "13101": "5+"}


def test_a_second_sign_up_adds_areas_and_returns_a_lost_link(client, smtp, subscribe, sign_up):
    subscribe(A, {"04": "4"})
    sign_up("A@example.org")
    (mail,) = smtp.to("A@example.org")
    assert "Miyagi" in client.get(path_in(mail, "/subscription/")).text
    client.post(path_in(mail, "/subscribe/confirm/"))
    assert Subscriber.objects.get().thresholds() == {"04": "4", "43": "5-"}


def test_the_answer_is_the_same_for_a_stranger_a_subscriber_and_a_throttled_address(subscribe, sign_up):
    pages = [sign_up(A)]
    subscribe(A, {"04": "4"})
    pages += [sign_up(A) for _ in range(4)]
    assert len({(page.status_code, page.text) for page in pages}) == 1


def test_an_address_cannot_be_flooded_under_any_of_its_spellings(smtp, sign_up):
    for email in ("ab@gmail.com", "AB@gmail.com", "a.b@gmail.com", "ab+1@gmail.com", "ab@googlemail.com"):
        sign_up(email)
    assert len(smtp.received) == 3


def test_one_client_cannot_mail_the_world(client, smtp, sign_up):
    def answer(number, forwarded):
        fields = areas(("全国", "7")) | {"email": f"{number}@example.org"}
        return client.post("/subscribe/", fields, headers={"X-Forwarded-For": forwarded}).status_code

    assert [answer(number, f"10.0.0.{number}, 192.0.2.1") for number in range(101)][-2:] == [200, 429]
    assert answer(101, "192.0.2.2") == 200
    assert "192.0.2" not in str(list(Signup.objects.values()))


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("40305", "If it has merged or become a city, give its present name"),
        ("那珂川町", "Nakagawa City, Fukuoka"),
        ("府中市", "Several places fit."),
        ("000-0000", "not a known postal code"),
        ("", "Name at least one area."),
        ("<b>", "“&lt;b&gt;”"),
    ],
)
def test_an_unclear_area_gets_a_message_and_keeps_what_was_typed(smtp, sign_up, place, message):
    page = sign_up(A, (place, "4")).text
    assert message in page
    assert f'value="{A}"' in page
    assert smtp.received == []


def test_a_ward_a_former_town_and_a_choice_are_mapped(sign_up):
    page = sign_up(A, ("横浜市青葉区", "4"), ("福岡県那珂川町", "4"), ("府中市", "4", "34208")).text
    assert "横浜市青葉区 is covered as part of Yokohama City, Kanagawa." in page
    assert [code for code, _ in Signup.objects.get().thresholds] == ["14100", "40231", "34208"]


@pytest.mark.parametrize(
    "email", ["", "a", "a@b", "a@example.org\nBcc: b@example.org", "a@example.org, b@example.org"]
)
def test_a_wrong_address_is_refused(smtp, sign_up, email):
    assert 'id="id_email_error"' in sign_up(email).text
    assert smtp.received == []


def test_a_confirmation_link_expires_and_its_address_is_forgotten(client, smtp, sign_up):
    sign_up(A)
    Signup.objects.update(created_at=timezone.now() - timedelta(hours=49))
    assert client.post(path_in(smtp.to(A)[0], "/subscribe/confirm/")).status_code == 404
    forget_old_signups()
    assert Signup.objects.count() == Mail.objects.count() == Subscriber.objects.count() == 0


def test_a_used_link_cannot_undo_an_unsubscribe(client, smtp, sign_up):
    sign_up(A)
    link = path_in(smtp.to(A)[0], "/subscribe/confirm/")
    client.post(link)
    Subscriber.objects.all().delete()
    assert client.post(link).status_code == 404


def test_a_mail_scanner_that_follows_every_link_changes_nothing(client, alert):
    for path in re.findall(r"https://quake.example(\S+)", alert.get_content()):
        assert client.get(path).status_code == client.head(path).status_code == 200
    assert Subscriber.objects.get().thresholds() == {"43": "5-"}


def test_one_click_unsubscribe_needs_no_cookie_and_deletes_everything(smtp, alert):
    assert alert["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    (path,) = re.findall(rb"List-Unsubscribe: <https://quake.example(\S+)>", smtp.received[0][2])  # as sent
    for _ in range(2):
        response = Client(enforce_csrf_checks=True).post(path.decode(), {"List-Unsubscribe": "One-Click"})
        assert (response.status_code, "have ended" in response.text) == (200, True)
    assert Subscriber.objects.count() == Mail.objects.count() == 0


def test_a_link_serves_only_its_own_purpose(client, alert):
    token = re.search("reader=([^&]+)", path_in(alert, "/m/"))[1]
    for path in (
        f"/unsubscribe/{token}/",
        f"/subscription/{token}/",
        path_in(alert, "/unsubscribe/")[:-12] + "/",
    ):
        assert client.post(path, areas(("全国", "1"))).status_code == 404
    assert Subscriber.objects.get().thresholds() == {"43": "5-"}


def test_the_signed_link_changes_the_subscription(client, alert):
    fields = areas(("Kumamoto", "6-", "43"), ("Sendai", "3")) | {"language": "ja", "wants_drills": "on"}
    client.post(path_in(alert, "/subscription/"), fields)
    subscriber = Subscriber.objects.get(language="ja", wants_drills=True)
    assert subscriber.thresholds() == {"43": "6-", "04100": "3"}
