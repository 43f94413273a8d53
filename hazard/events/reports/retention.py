"""Thins the intermediate reports of old events. Their readings stay."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from ..intake.trigger import current_trigger
from ..models import Event, Heartbeat, Report

_KEPT_EVERY, _WORKER_FORGOTTEN_AFTER = timedelta(minutes=1), timedelta(days=7)


class _Entry(NamedTuple):
    pk: int
    created_at: datetime
    was_final: bool
    is_recomputed: bool | None


def thin_reports(older_than: timedelta, *, dry_run: bool = False) -> int:
    """Gives how many reports it deleted, or would.

    An event keeps its first report, the last of each minute, each one that was ever final, and each one that
    something else cites, such as a mail or a piece of gas advice.
    """
    before = timezone.now() - older_than
    over = Event.objects.exclude(status=Event.Status.ACTIVE).filter(revised_at__lt=before)
    by_event = defaultdict(list)
    columns = "event", "pk", "created_at", "was_final", "summary__recomputed"
    for event_id, *entry in Report.objects.filter(event__in=over).values_list(*columns).iterator():
        by_event[event_id].append(_Entry(*entry))
    quiet_period, count = timedelta(seconds=current_trigger().quiet_period_s), 0
    for entries in by_event.values():
        if spare := list(_spare(entries, quiet_period)):
            with transaction.atomic():
                reports = _uncited(Report.objects.filter(pk__in=spare, created_at__lt=before))
                count += reports.count() if dry_run else reports.only("pk").delete()[0]
    return count


def forget_departed_workers() -> None:
    Heartbeat.objects.filter(seen_at__lt=timezone.now() - _WORKER_FORGOTTEN_AFTER).delete()


def _spare(entries: Sequence[_Entry], quiet_period: timedelta) -> Iterator[int]:
    def minute(entry: _Entry) -> int:
        return (entry.created_at - entries[0].created_at) // _KEPT_EVERY

    for entry, following in pairwise(entries[1:]):
        # A report from before `was_final` was recorded shows it by what follows.
        went_quiet = following.is_recomputed or following.created_at - entry.created_at >= quiet_period
        if minute(entry) == minute(following) and not (entry.was_final or entry.is_recomputed or went_quiet):
            yield entry.pk


def _uncited(reports: QuerySet) -> QuerySet:
    """By any app's rows, those of apps that this one must not import included."""
    for relation in Report._meta.get_fields(include_hidden=True):
        if relation.auto_created and not relation.concrete:
            citing = relation.related_model.objects.filter(**{relation.field.name: OuterRef("pk")})
            reports = reports.exclude(Exists(citing))
    return reports
