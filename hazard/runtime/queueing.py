"""Asks the workers for something that the caller can do without, so a dead broker fails no request."""

import logging

_logger = logging.getLogger(__name__)


def try_to_queue(
    task_name: str, *arguments: int | None, lifetime_s: float | None = None, logged_as: str = ""
) -> bool:
    """Queues a task by its name, so that the caller need not import it. Says whether the broker took it.

    If not, a task with a description in `logged_as` leaves a warning.
    """
    # Late, for the commands that queue nothing. Every other process has imported Celery as it started.
    from celery import signature
    from kombu.exceptions import OperationalError

    try:
        signature(task_name).apply_async(arguments, expires=lifetime_s)
    except OperationalError as error:
        if logged_as:
            _logger.warning("%s waits for the broker: %s", logged_as, error)
        return False
    return True
