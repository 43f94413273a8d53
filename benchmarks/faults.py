"""Two earthquakes are played again and again behind nginx, to every kind of reader, with a fault each time.

It ends with an error if a fault does not strike, anything is lost, or a final report differs.
FAULTS=smtp_taken_away,a_backup_taken_meanwhile chooses trials. The undisturbed one always comes first.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.contrib.auth.models import Group

from hazard.alerts.destinations import add_destination
from hazard.alerts.models import Subscriber
from hazard.events.models import Feed
from hazard.facilities.models import FacilityList
from hazard.inventory.places import NATION
from jrisq.services.selection import server_url
from tests.proxy import Proxy
from tests.publishers.channels import WebhookReceiver
from tests.publishers.push import Dmdata
from tests.running import Installation, Site, wait_for
from tests.smtp import Relay

from ._figures import timed_s
from ._ledger import Ledger
from ._mishaps import Mishaps, small_disk
from ._playing import PATIENCE_S, Playing
from .facilities import LOOPBACK, generated_table
from .mail import subscribe

_SUBSCRIBERS, _FACILITIES = 300, 1000
_FAULTS = [name for name in vars(Mishaps) if not name.startswith("_")]
_SECOND, _BACKUP = "a_second_installation_beside_the_first", "a_backup_taken_meanwhile"
_SERVE = ("serve", "--follow", "--source=dmdata")


def run(telegram: bytes, installation: Installation) -> None:
    chosen, token, proxy = _chosen_trials(), installation.output("token", "faults"), Proxy()
    with ExitStack() as stack:
        relay, webhook = stack.enter_context(Relay()), stack.enter_context(WebhookReceiver())
        dmdata = stack.enter_context(Dmdata())
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (disk := scratch / "disk").mkdir()
        has_disk = stack.enter_context(small_disk(disk))
        shared = {"JRISQ_SMTP_URL": relay.url, "JRISQ_SITE_URL": proxy.address, "JRISQ_LEARN_TERMS": "0"}
        shared |= {"JRISQ_QUIET_PERIOD_S": "10", "JRISQ_SECRET_KEY": settings.SECRET_KEY}
        shared |= {"JRISQ_CHANNEL_NETWORKS": LOOPBACK, "no_proxy": "127.0.0.1", **dmdata.environment}
        stack.callback(Feed.objects.all().delete)
        stack.enter_context(_readers(installation, telegram, webhook, scratch))
        direct = stack.enter_context(Installation(installation.home, **shared).serving(*_SERVE))
        stack.enter_context(proxy.running(direct.address, disk / "cache"))
        dmdata.connected()
        site = Site(proxy.address, trust=proxy.trust)
        mishaps = Mishaps(installation, relay, webhook, dmdata, proxy.cache)
        numbers, expected = count(), list[Any]()

        def trial(name: str, strike: Callable[[], object], sites: Sequence[Site] = (site,)) -> int:
            started_s = time.monotonic()
            relay.received.clear()
            webhook.accepted.clear()
            playing = Playing(sites, token, dmdata, telegram, next(numbers))
            playing.play(strike)
            ledger = Ledger(playing, relay, webhook)
            _settle(ledger)
            expected[:] = expected or ledger.final_figures()
            outcome = _checked(ledger, expected)
            print(f"{name.replace('_', ' ')} ({time.monotonic() - started_s:.0f} s)\n{outcome}", flush=True)
            return playing.event_id

        event_id = trial("nothing", lambda: None)
        for name in (name for name in _FAULTS if name in chosen):
            if name == "tile_cache_filled" and not has_disk:
                print("The tile cache is not filled: mounting a small disk for it takes root.")
            else:
                trial(name, getattr(mishaps, name))
        if _SECOND in chosen:
            shared |= {
                name: server_url(name, installation.home) for name in ("DATABASE_URL", "CELERY_BROKER_URL")
            }
            with Installation(scratch / "second", **shared).serving(*_SERVE) as second:
                trial(_SECOND, lambda: None, (site, second))
        if _BACKUP in chosen:
            backup = scratch / "backup.tar"
            trial(_BACKUP, partial(installation.output, "backup", backup))
            _restore(backup, Installation(scratch / "restored"), site, event_id)


def _chosen_trials() -> list[str]:
    known = ["nothing", *_FAULTS, _SECOND, _BACKUP]
    chosen = os.environ.get("FAULTS", "").replace(",", " ").split() or known
    if unknown := [name for name in chosen if name not in known]:
        raise SystemExit(f"FAULTS has {', '.join(unknown)}. Choose from:\n  " + "\n  ".join(known))
    return chosen


@contextmanager
def _readers(
    installation: Installation, telegram: bytes, webhook: WebhookReceiver, folder: Path
) -> Iterator[None]:
    """Subscribers, a facility list with one member, and a webhook that follows it and the nation."""
    settings.JRISQ_CHANNEL_NETWORKS = [LOOPBACK]
    with ExitStack() as stack:
        subscribe(telegram, _SUBSCRIBERS)
        stack.callback(Subscriber.objects.all().delete)
        group = Group.objects.create(name="faults")
        stack.callback(group.delete)
        member = get_user_model().objects.create_user("faults", "member@example.org")
        stack.callback(member.delete)
        member.groups.add(group)
        (table := folder / "facilities.csv").write_bytes(generated_table(_FACILITIES))
        installation.output("load", "facilities", table, "--list", "generated", "--group", group.name)
        stack.callback(FacilityList.objects.all().delete)
        FacilityList.objects.update(language="en")  # the check reads its subjects
        destination = add_destination(
            "faults", "webhook", webhook.address, secret=webhook.secret, areas={NATION: "5-"}, groups=[group]
        )
        stack.callback(destination.delete)
        yield


def _settle(ledger: Ledger) -> None:
    left: list[str] = []  # which a wait that times out shows

    def is_settled() -> bool:
        left[:] = ledger.unsettled()
        return not left

    wait_for(is_settled, PATIENCE_S, interval_s=0.5)


def _checked(ledger: Ledger, expected: list[Any]) -> str:
    """The trial's figures, or the end of the run."""
    tallies, events = ledger.tallies(), ledger.event_ids()
    if lost := {name: tally.lost for name, tally in tallies.items() if tally.lost}:
        raise SystemExit(f"Events {events} have lost {lost}")
    if twice := [name for name in ("readings", "responses", "telegrams") if tallies[name].doubled]:
        raise SystemExit(f"Events {events} have stored {' and '.join(twice)} twice")
    if missing := ledger.missing_finals():
        raise SystemExit(f"Final alerts are missing: {', '.join(missing)}")
    if ledger.final_figures() != expected:
        raise SystemExit(f"A final report of events {events} differs from the undisturbed one")
    sent = ("mails", "webhook messages", "facility alerts")
    return (
        f"  longest wait for a report {ledger.playing.longest_wait_s():.1f} s; "
        f"failed requests {dict(ledger.playing.failed) or 'none'}\n  {tallies['telegrams'].owed} telegrams; "
    ) + "; ".join(f"{tallies[name].owed} {name}, {tallies[name].doubled} doubled" for name in sent)


def _restore(backup: Path, restored: Installation, original: Site, event_id: int) -> None:
    taken_s = timed_s(partial(restored.output, "restore", backup))
    number = original.report(event_id)["number"]
    paths = [
        f"/api/v1/events/{event_id}/reports/{number}/{part}" for part in ("", "municipalities/", "stations/")
    ]
    paths.append(f"/events/{event_id}/reports/{number}/tiles/destroyed/7/114/49.png")
    with restored.serving() as site:
        if [site.request(path) for path in paths] != [(200, original.request(path)[1]) for path in paths]:
            raise SystemExit("The restored installation answers differently")
    megabytes = backup.stat().st_size / 1e6
    print(f"A backup of {megabytes:.0f} MB is restored in {taken_s:.0f} s, and answers the same")
