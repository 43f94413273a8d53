"""From a report to a facility alert on the running system, and what a large list costs the reports."""

import tempfile
import time
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from django.conf import settings
from django.contrib.auth.models import Group

from hazard.alerts.destinations import add_destination
from hazard.events.models import Event, Report
from hazard.events.reports.published import open_report
from hazard.facilities.models import FacilityList, Followed
from hazard.facilities.ranking import rank
from hazard.formats.facilities import MAX_FACILITIES
from hazard.inventory.datasets import current_dataset
from hazard.inventory.grid import grid_of
from tests.facilities.cast import generated_workbook
from tests.publishers.channels import WebhookReceiver
from tests.running import Installation, Site, wait_for

from ._figures import timed_s
from ._kumamoto import read_files
from .latency import moved_to, post_and_watch

_ROUNDS = 7
_SIZES = (0, 100_000, MAX_FACILITIES)
_SETTLING_S = 1.5
LOOPBACK = "127.0.0.1/32"


def run(telegram: bytes, installation: Installation) -> None:
    settings.JRISQ_CHANNEL_NETWORKS = [LOOPBACK]
    running = Installation(installation.home, JRISQ_CHANNEL_NETWORKS=LOOPBACK, JRISQ_LEARN_TERMS="0")
    token = running.output("token", "facilities benchmark")
    group = Group.objects.create(name="benchmark")
    with tempfile.TemporaryDirectory() as folder, WebhookReceiver() as webhook:
        destination = add_destination(
            "benchmark", "webhook", webhook.address, secret=webhook.secret, groups=[group]
        )

        def load(name: str, content: bytes) -> float:
            (path := Path(folder, name)).write_bytes(content)
            return timed_s(
                lambda: running.output("load", "facilities", path, "--list", name, "--group", group.name)
            )

        load("shops", generated_workbook(300))
        with running.serving() as site:
            _kumamoto(site, token, webhook)
            FacilityList.objects.all().delete()
            for size in filter(None, _SIZES):
                print(
                    f"Loading {size:,} generated facilities: {load(str(size), generated_table(size)):.1f} s"
                )
            _large_lists(site, token, webhook, telegram, group)
        destination.delete()
    FacilityList.objects.all().delete()
    group.delete()


def generated_table(size: int) -> bytes:
    """Where people live, all over Japan. Each is as rough as an address, and has a structure."""
    grid = grid_of(current_dataset())
    draw = np.random.default_rng(1)
    people = grid.night_population.astype(float)
    lat, lon = grid.centre_of(draw.choice(len(people), size, p=people / people.sum()))
    structures = draw.choice(["wood", "rc", "steel"], size)
    rows = (
        f"{index},Generated {index},{lat[index]:.5f},{lon[index]:.5f},400,{structures[index]},1990"
        for index in range(size)
    )
    return "\n".join(["id,name,lat,lon,accuracy_m,structure,year_built", *rows]).encode()


def _alert_delay_s(webhook: WebhookReceiver, event_id: int, number: int) -> float:
    """From the storing of that report to the arrival of its alert."""

    def arrived() -> list[float]:
        about = ((each.at_s, each.json["data"]) for each in list(webhook.accepted))
        return [at_s for at_s, data in about if (data["event"], data["report"]) == (event_id, number)]

    return wait_for(arrived)[0] - Report.objects.get(event=event_id, number=number).created_at.timestamp()


def _typical(seconds: list[float]) -> str:
    return f"{np.median(seconds):.2f} s ({max(seconds):.2f})"


def _kumamoto(site: Site, token: str, webhook: WebhookReceiver) -> None:
    files = read_files()
    bulletin, stations = files[0], next(file for file in files if file.type == "VXSE53")
    time.sleep(10)  # a list is there long before its earthquake
    delays_s = defaultdict(list)
    for days in range(50, 50 - _ROUNDS, -1):  # `push` has the 20 days before the earthquake
        for number, (name, file) in enumerate({"bulletin": bulletin, "stations": stations}.items(), 1):
            (event_id,) = site.post(file.days_earlier(days), token)["events"]
            delays_s[name].append(_alert_delay_s(webhook, event_id, number))
            time.sleep(_SETTLING_S)
    print("Kumamoto 2026 and 300 generated shops, from the report to the webhook's receiver")
    for name, seconds in delays_s.items():
        print(f"  {name:<10} first {seconds[0]:.2f} s, median and most {_typical(seconds)}")
    Event.objects.update(status=Event.Status.FINAL, revised_at=Event.objects.earliest("pk").origin_time)


def _large_lists(site: Site, token: str, webhook: WebhookReceiver, telegram: bytes, group: Group) -> None:
    """The sizes take turns. A list with no group is not followed."""
    days = (date(2021, 1, 1) + timedelta(number) for number in range(_ROUNDS * len(_SIZES)))
    to_report_s, to_ranking_s, to_alert_s = (defaultdict[int, list[float]](list) for _ in range(3))
    for size in _SIZES * _ROUNDS:
        FacilityList.objects.update(group=None)
        FacilityList.objects.filter(name=str(size)).update(group=group)
        time.sleep(_SETTLING_S)
        to_report_s[size].append(post_and_watch(site, moved_to(telegram, next(days)), token))
        report = Report.objects.only("event", "created_at").latest("pk")
        if size:
            to_alert_s[size].append(_alert_delay_s(webhook, report.event_id, 1))
            ranked_at = Followed.objects.get(event=report.event_id).told_at
            to_ranking_s[size].append((ranked_at - report.created_at).total_seconds())
        # So that the next list does not follow this earthquake too.
        Event.objects.update(status=Event.Status.FINAL, revised_at=report.event.origin_time)
        Followed.objects.all().delete()
    print(f"The 2011 telegram, medians of {_ROUNDS} (and the most)")
    for size in _SIZES:
        typical_s = np.median(to_report_s[size])
        ratio = typical_s / np.median(to_report_s[0])
        print(f"  {size:>7,} facilities: POST to report {typical_s:.2f} s, {ratio:.2f} x that with none")
        if size:
            sites = FacilityList.objects.get(name=str(size)).sites
            estimate = open_report(report.pk).estimate
            alone_s = np.median([timed_s(lambda: rank(estimate, sites)) for _ in range(3)])  # noqa: B023
            ranked, alerted = _typical(to_ranking_s[size]), _typical(to_alert_s[size])
            print(f"          report to ranking {ranked}, to webhook {alerted}; `rank` alone {alone_s:.2f} s")
