"""An event or a gas incident is owed a report while its `revision` is above its `reported_revision`.

`awaiting` is a query for those that are.
"""

from collections.abc import Callable
from datetime import timedelta

from django.db.models import Max, Model, QuerySet
from django.utils import timezone

from hazard.runtime.sweeps import Sweep, Work

_OVERDUE = timedelta(seconds=2)


def overdue_ids(awaiting: QuerySet, work: Work, sweep: Sweep) -> list[int]:
    """Of those whose task may have been lost, or has failed and is due again."""
    revised_at = dict(awaiting.values_list("pk", "revised_at"))
    overdue_before = timezone.now() - _OVERDUE
    return [pk for pk in sweep.due(work, dict.fromkeys(revised_at)) if revised_at[pk] < overdue_before]


def try_to_publish(work: Work, subject_id: int, publish: Callable[[int], Model | None]) -> None:
    """Records a report that fails, so that the sweep asks for it less and less often.

    It looks for no earlier failure first. So new data are tried at once, and no report waits for a query.
    """
    try:
        report = publish(subject_id)
    except Exception as error:
        work.record_failure(subject_id, error)
    else:
        if report:
            work.forget(subject_id)


def claim_report_number(awaiting: QuerySet, subject: Model) -> int | None:
    """For a report on the revision that `subject` was read at. None if another worker has got that far.

    It locks the subject's row, so call it in the transaction that stores the report.
    """
    not_overtaken = awaiting.filter(pk=subject.pk, reported_revision__lt=subject.revision)
    if not not_overtaken.update(reported_revision=subject.revision):
        return None
    return subject.reports.aggregate(last=Max("number", default=0))["last"] + 1
