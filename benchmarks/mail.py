"""From the triggering batch to the first and the last mail at an SMTP server on loopback, fast or slow."""

import smtplib
import time
from datetime import date
from itertools import cycle

from hazard.alerts.models import Subscriber, Subscription
from hazard.formats.messages import read_message
from hazard.inventory.places import NATION, areas_by_code
from tests.running import Installation, wait_for
from tests.smtp import Relay, SmtpServer

from .latency import moved_to

_SUBSCRIBERS, _PLAIN_MAILS = 10_000, 1000
_RELAYED_MAILS, _RELAY_DELAY_S, _CONNECTIONS = 200, 0.25, 4


def run(telegram: bytes, installation: Installation) -> None:
    token = installation.output("token", "benchmark")
    _through_a_fast_server(telegram, installation, token)
    _through_a_slow_relay(telegram, installation, token)


def _through_a_slow_relay(telegram: bytes, installation: Installation, token: str) -> None:
    with Relay(delay_s=_RELAY_DELAY_S) as relay:
        relay.refuses_8_bits = False  # so that release 0.1.0 can be measured too
        environment = {"JRISQ_SMTP_URL": relay.url, "JRISQ_SMTP_CONNECTIONS": str(_CONNECTIONS)}
        with Installation(installation.home, **environment).serving() as site:
            subscribe(telegram, _RELAYED_MAILS)
            site.post(moved_to(telegram, date(2017, 2, 1)), token)
            wait_for(lambda: len(relay.received) >= _RELAYED_MAILS, timeout_s=120, interval_s=0.5)
        Subscriber.objects.all().delete()
    taken_s = relay.received[-1][0] - relay.received[0][0] + _RELAY_DELAY_S
    least_s = _RELAYED_MAILS * _RELAY_DELAY_S / _CONNECTIONS
    print(f"{len(relay.received)} mails through a relay that takes {_RELAY_DELAY_S * 1000:.0f} ms for each")
    print(f"  {relay.logins} logins and {taken_s:.1f} s")
    print(f"  {taken_s / least_s:.2f} x the {least_s:.1f} s that the relay itself needs")


def _through_a_fast_server(telegram: bytes, installation: Installation, token: str) -> None:
    with SmtpServer() as smtp:
        with Installation(installation.home, JRISQ_SMTP_URL=smtp.url).serving() as site:
            subscribe(telegram, _SUBSCRIBERS)
            started = time.perf_counter()
            site.post(moved_to(telegram, date(2017, 1, 1)), token)
            wait_for(lambda: len(smtp.received) >= _SUBSCRIBERS, timeout_s=600, interval_s=0.5)
        Subscriber.objects.all().delete()
        first_s, last_s = (smtp.received[index][0] - started for index in (0, -1))
        served = len({recipient for _, (recipient,), _ in smtp.received})
        count, plain_s = len(smtp.received), _plain_s(smtp) * _SUBSCRIBERS / _PLAIN_MAILS
    print(f"{count:,} mails to {served:,} subscribers")
    print(f"  the first after {first_s:.2f} s, the last after {last_s:.1f} s")
    print(f"  {last_s / plain_s:.1f} x the {plain_s:.1f} s in which smtplib repeats one finished mail")


def subscribe(telegram: bytes, count: int) -> None:
    """Generated readers in two languages, each of a shaken town, and of its prefecture or the nation."""
    towns = sorted({reading.city_code for reading in read_message(telegram).readings})
    known = [code for code in towns if code in areas_by_code()]
    subscribers = Subscriber.objects.bulk_create(
        Subscriber(email=f"reader-{number}@example.org", language=("ja", "ja", "en")[number % 3])
        for number in range(count)
    )
    Subscription.objects.bulk_create(
        Subscription(subscriber=subscriber, area_code=code, threshold="1")
        for subscriber, town in zip(subscribers, cycle(known))
        for code in (town, town[:2] if subscriber.pk % 2 else NATION)
    )


def _plain_s(smtp: SmtpServer) -> float:
    content, started = smtp.received[0][2], time.perf_counter()
    with smtplib.SMTP("127.0.0.1", smtp.port) as connection:
        for _ in range(_PLAIN_MAILS):
            connection.sendmail("jrisq@example.org", "reader@example.org", content)
    return time.perf_counter() - started
