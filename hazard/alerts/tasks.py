"""These run on the `mail` queue, whose worker makes no reports."""

from contextlib import suppress
from typing import Any

from celery import shared_task
from kombu.exceptions import OperationalError

from .outbox import dispatch_one_round
from .subscriptions import forget_old_signups


@shared_task
def dispatch() -> None:
    if dispatch_one_round():
        request_dispatch()


@shared_task
def tidy() -> None:
    forget_old_signups()


def request_dispatch(**_: Any) -> None:
    with suppress(OperationalError):  # the scheduler asks every second in any case
        dispatch.delay()
