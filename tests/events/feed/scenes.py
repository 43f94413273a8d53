"""The follower's own threads, against local servers that play dmdata.jp and P2PQuake."""

from contextlib import ExitStack
from datetime import timedelta
from itertools import count

import pytest
from django.utils import timezone

from hazard.events.feed import following
from hazard.events.feed.health import health_by_source
from hazard.events.models import Batch, Feed
from tests.cast import NOON, telegram
from tests.publishers.push import p2pquake_earthquake
from tests.running import wait_for

_days = count()


def until(condition):
    return wait_for(condition, timeout_s=30, interval_s=0.02)


class Scene:
    """One source's server, and followers of it."""

    def __init__(self, name, server):
        self.name, self.server, self.followers = name, server, ExitStack()
        self._before = Batch.objects.order_by("pk").values_list("pk", flat=True).last() or 0

    def follower(self):
        return following.Follower([self.name], "", 20)

    def start(self):
        self.followers.enter_context(self.follower())

    def follow(self):
        self.start()
        self.server.connected()
        self.settle()

    def settle(self):
        until(
            Feed.objects.filter(gap_until=None, answered_at__isnull=False, listed_until__isnull=False).exists
        )

    def earthquake(self, **options):
        """Each on a day of its own."""
        origin = NOON - timedelta(days=next(_days))
        if self.name == "p2pquake":
            return self.server.publish(p2pquake_earthquake(origin), **options)
        return self.server.publish(
            telegram(event_id=f"{origin:%Y%m%d}", origin=origin.isoformat()), **options
        )

    def stored(self, at_least=0):
        """Whether each batch is stale, in their order."""
        batches = Batch.objects.filter(pk__gt=self._before, sender=self.name).order_by("pk")
        until(lambda: batches.count() >= at_least)
        return list(batches.values_list("is_stale", flat=True))

    def run_rounds_until_stored(self, batches):
        """It asks again and again, since a round that is just ending puts the next one off."""
        until(lambda: Feed.objects.update(due_at=timezone.now()) and len(self.stored()) >= batches)

    def health(self):
        (source,) = health_by_source()
        return source.health


def log_of(caplog):
    return "\n".join(map(caplog.handler.format, caplog.get_records("call")))


both = pytest.mark.parametrize("scene", ["dmdata", "p2pquake"], indirect=True)
dmdata = pytest.mark.parametrize("scene", ["dmdata"], indirect=True)
p2pquake = pytest.mark.parametrize("scene", ["p2pquake"], indirect=True)
