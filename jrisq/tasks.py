"""Housekeeping, on the `slow` queue."""

from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore

from hazard.events.reports.retention import forget_departed_workers, thin_reports
from hazard.runtime.locks import try_lock


@shared_task
def tidy() -> None:
    with try_lock("tidy") as is_alone:
        if is_alone:
            SessionStore.clear_expired()
            forget_departed_workers()
            if settings.JRISQ_THIN_AFTER_DAYS:
                thin_reports(timedelta(days=settings.JRISQ_THIN_AFTER_DAYS))
