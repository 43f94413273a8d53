from email import message_from_bytes, policy

import pytest
from django.utils import timezone

from hazard.alerts.models import Mail, Subscriber
from hazard.alerts.outbox import dispatch_one_round
from hazard.alerts.subscriptions import change_subscription
from jrisq.mail_settings import smtp_settings
from tests.smtp import SmtpServer


@pytest.fixture
def smtp(db, settings):
    with SmtpServer() as server:
        settings.JRISQ_HAS_SMTP, settings.JRISQ_SITE_URL = True, "https://quake.example"
        for name, value in smtp_settings(server.url).items():
            setattr(settings, name, value)
        yield server


@pytest.fixture
def subscribe(db):
    def subscribe(email, thresholds, language="en", wants_drills=False):
        change_subscription(Subscriber(email=email), thresholds, language=language, wants_drills=wants_drills)

    return subscribe


@pytest.fixture
def dispatch(smtp):
    """Empties the outbox, and returns the subjects that left. `waited` lets every delay run out first."""

    def dispatch(waited=False):
        before = len(smtp.received)
        if waited:
            dispatch_one_round()
            Mail.objects.update(due_at=timezone.now())
        while dispatch_one_round():
            pass
        return [
            message_from_bytes(raw, policy=policy.default)["Subject"] for *_, raw in smtp.received[before:]
        ]

    return dispatch
