"""Asks the workers for something that the caller can do without, so a dead broker fails no request."""

import logging

from celery import Task
from kombu.exceptions import OperationalError

_logger = logging.getLogger(__name__)


def try_to_queue(
    task: Task, *arguments: int | None, lifetime_s: float | None = None, logged_as: str = ""
) -> bool:
    """Says whether the broker took it. If not, a task with a name in `logged_as` leaves a warning."""
    try:
        task.apply_async(arguments, expires=lifetime_s)
    except OperationalError as error:
        if logged_as:
            _logger.warning("%s waits for the broker: %s", logged_as, error)
        return False
    return True
