from django.core.management import CommandError

from hazard.events.reports.health import find_problem


def require_running_system() -> None:
    if problem := find_problem():
        raise CommandError(
            f"the system is not running ({problem}): start `jrisq serve` with the same settings"
        )
