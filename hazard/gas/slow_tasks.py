"""These run on the `slow` queue, whose workers have the lowest priority and make no reports."""

from celery import shared_task
from django.db import Error as DatabaseError
from django.utils import timezone

from hazard.runtime.queueing import try_to_queue

from .models import Layer, RiskMap, RiskPart
from .network import generate_network
from .risk import compute_part, finish, missing_parts

_REQUEST_LIFETIME_S = 60


@shared_task
def work_on(risk_map_id: int, part_id: int | None = None) -> None:
    try:
        if part_id:
            compute_part(part_id)
        finish(risk_map_id)
    except DatabaseError:
        raise  # the sweep asks again
    except Exception as error:  # or it would be tried for ever
        RiskMap.objects.filter(pk=risk_map_id).update(error=repr(error), finished_at=timezone.now())
        RiskPart.objects.filter(risk_map=risk_map_id).delete()
        raise


@shared_task
def sweep() -> None:
    """It waits behind the parts in the queue, so it finds only those that were lost, or are under way."""
    for risk_map_id in RiskMap.objects.filter(finished_at=None).values_list("pk", flat=True):
        request_work(risk_map_id)


@shared_task
def generate_for_the_demo() -> None:
    if not Layer.objects.exclude(kind="sources").exists():
        generate_network()


def request_work(risk_map_id: int) -> None:
    for part_id in missing_parts().filter(risk_map=risk_map_id).values_list("pk", flat=True) or [None]:
        if not try_to_queue(work_on.name, risk_map_id, part_id, lifetime_s=_REQUEST_LIFETIME_S):
            return
