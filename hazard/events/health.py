"""Whether a batch sent now would become a report."""

from datetime import timedelta

from celery import current_app
from django.db import Error as DatabaseError
from django.db.models import DateTimeField, Func
from django.db.models.functions import Greatest, Now
from kombu.exceptions import OperationalError

from .models import Heartbeat

_SILENT_AFTER = timedelta(seconds=15)
# A crash of the whole machine leaves heartbeats that look fresh.
_DATABASE_STARTED_AT = Func(function="pg_postmaster_start_time", output_field=DateTimeField())


def record_heartbeat(worker: str) -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(worker, Now())], update_conflicts=True, unique_fields=["worker"], update_fields=["seen_at"]
    )


def forget_worker(worker: str) -> None:
    Heartbeat.objects.filter(worker=worker).delete()


def find_problem() -> str | None:
    """A heartbeat has passed through the scheduler, the broker and a warmed-up worker."""
    try:
        if not Heartbeat.objects.filter(
            seen_at__gt=Greatest(Now() - _SILENT_AFTER, _DATABASE_STARTED_AT)
        ).exists():
            return "no worker is ready"
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except DatabaseError:
        return "the database does not answer"
    except OperationalError:
        return "the broker does not answer"
    return None
