"""From the triggering batch to the first and the last mail at an SMTP server on loopback."""

import smtplib
import time
from datetime import date
from itertools import cycle

from hazard.alerts.models import Subscriber, Subscription
from hazard.formats.messages import read_message
from hazard.inventory.places import NATION, areas_by_code
from tests.running import Installation, wait_for
from tests.smtp import SmtpServer

from .latency import moved_to

_SUBSCRIBERS, _PLAIN_MAILS = 10_000, 1000


def run(telegram: bytes, installation: Installation) -> None:
    token = installation.output("token", "benchmark")
    with SmtpServer() as smtp:
        with Installation(installation.home, JRISQ_SMTP_URL=smtp.url).serving() as site:
            subscribe(telegram, _SUBSCRIBERS)
            started = time.perf_counter()
            site.post(moved_to(telegram, date(2015, 1, 1)), token)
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
