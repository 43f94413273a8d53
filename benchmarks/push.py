"""From a frame on dmdata.jp's socket to the first mail, through `serve --follow`. All is on loopback."""

import time
from collections.abc import Callable
from datetime import timedelta

from hazard.alerts.models import Subscriber, Subscription
from hazard.events.models import Event, Feed
from hazard.events.reports.publishing import events_awaiting_a_report
from tests.publishers.push import Dmdata
from tests.running import REFERENCE_DATA, Installation, Site, wait_for
from tests.smtp import SmtpServer

from ._figures import spread
from ._kumamoto import DAY, File, read_files
from .latency import moved_to, post_and_watch

_FIRST_OF_2011 = REFERENCE_DATA / "telegrams/samples/32-39_11_01_120615_VXSE51.xml"
_KUMAMOTO = "43"
_LONGEST_GAP_S = 15
_REPEATS = 10
_PATIENCE_S = 10


def run(installation: Installation) -> None:
    files = read_files()
    with Dmdata() as dmdata, SmtpServer() as smtp:
        following = Installation(
            installation.home, JRISQ_SMTP_URL=smtp.url, no_proxy="127.0.0.1", **dmdata.environment
        )
        with following.serving("serve", "--follow", "--source=dmdata") as site:
            wait_for(Feed.objects.filter(gap_until=None, answered_at__isnull=False).exists)
            _play_the_earthquake(files, dmdata, smtp, site)
            _repeat_the_bulletin(files[0], dmdata, smtp)
            _post_bulletins(files[0], site, installation.output("token", "bulletins"))
    Subscriber.objects.all().delete()
    Feed.objects.all().delete()


def _play_the_earthquake(files: list[File], dmdata: Dmdata, smtp: SmtpServer, site: Site) -> None:
    earlier = list(Event.objects.values_list("pk", flat=True))
    first_mail_s = _new_reader(smtp, "reader@example.org")
    sent_s = []
    for file, following in zip(files, [*files[1:], files[-1]], strict=True):
        sent_s.append(dmdata.send(dmdata.publish(file.content, file.type)))
        time.sleep(min((following.issued_at - file.issued_at).total_seconds(), _LONGEST_GAP_S))
    _settle()
    print(f"Kumamoto 2026, {len(files)} files by push, with gaps cut to {_LONGEST_GAP_S} s")
    if mailed_s := first_mail_s():
        frames = sum(each_s < mailed_s for each_s in sent_s)
        print(f"  first frame to first mail: {mailed_s - sent_s[0]:.2f} s, with {frames} sent by then")
    else:
        print("  no mail was sent")
    events = Event.objects.exclude(pk__in=earlier).exclude(status=Event.Status.MERGED)
    print(f"  events: {events.count()}")
    for event in events:
        report = site.report(event.pk)
        print(f"  last report: basis {report['basis']}, {report['stations']['used']:,} stations")


def _repeat_the_bulletin(bulletin: File, dmdata: Dmdata, smtp: SmtpServer) -> None:
    seconds = []
    for number in range(1, _REPEATS + 1):
        first_mail_s = _new_reader(smtp, f"reader-{number}@example.org")
        sent_s = dmdata.send(dmdata.publish(bulletin.days_earlier(number), bulletin.type))
        while not first_mail_s() and time.perf_counter() - sent_s < _PATIENCE_S:
            time.sleep(0.05)
        if not (mailed_s := first_mail_s()):
            print(
                f"Bulletin {number} of {_REPEATS} gave no mail within {_PATIENCE_S} s, so there is no median"
            )
            return
        seconds.append(mailed_s - sent_s)
        _settle()
    print(f"The first bulletin on {_REPEATS} other days, frame to first mail: {spread(seconds)}")


def _post_bulletins(kumamoto: File, site: Site, token: str) -> None:
    days_back = range(_REPEATS + 1, 2 * _REPEATS + 1)
    cases = {
        "Kumamoto 2026": [kumamoto.days_earlier(days) for days in days_back],
        "2011": [moved_to(_FIRST_OF_2011.read_bytes(), DAY + timedelta(-100 - days)) for days in days_back],
    }
    for name, bulletins in cases.items():
        seconds = [post_and_watch(site, bulletin, token) for bulletin in bulletins]
        print(f"The first bulletin of {name}, POST to a visible report: {spread(seconds)}")


def _new_reader(smtp: SmtpServer, email: str) -> Callable[[], float | None]:
    """Replaces the subscriber. Gives a function that says when their first mail came, if one has."""
    Subscriber.objects.all().delete()
    subscriber = Subscriber.objects.create(email=email, language="ja")
    Subscription.objects.create(subscriber=subscriber, area_code=_KUMAMOTO, threshold="5-")
    return lambda: next((time_s for time_s, recipients, _ in smtp.received if recipients == [email]), None)


def _settle() -> None:
    """Until the last frame has its report, and the mail for that is planned."""
    time.sleep(2)
    wait_for(lambda: not events_awaiting_a_report().exists())
    time.sleep(1.5)
