"""The warm-up that the web server and the report worker have in common."""

from functools import cache


@cache
def warm_up_reports_once() -> None:
    """A process that is forked afterwards inherits the result, and does not wait for it again."""
    from hazard.events.reports.publishing import warm_up

    warm_up()
