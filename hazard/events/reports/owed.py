"""An event or a gas incident is owed a report while its `revision` is above its `reported_revision`.

`awaiting` is a query for those that are.
"""

from datetime import timedelta

from django.db.models import Max, Model, QuerySet
from django.utils import timezone

_OVERDUE = timedelta(seconds=2)


def overdue_ids(awaiting: QuerySet) -> QuerySet:
    """Of those whose task may have been lost."""
    return awaiting.filter(revised_at__lt=timezone.now() - _OVERDUE).values_list("pk", flat=True)


def claim_report_number(awaiting: QuerySet, subject: Model) -> int | None:
    """For a report on the revision that `subject` was read at. None if another worker has got that far.

    It locks the subject's row, so call it in the transaction that stores the report.
    """
    not_overtaken = awaiting.filter(pk=subject.pk, reported_revision__lt=subject.revision)
    if not not_overtaken.update(reported_revision=subject.revision):
        return None
    return subject.reports.aggregate(last=Max("number", default=0))["last"] + 1
