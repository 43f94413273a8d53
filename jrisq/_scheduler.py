"""Celery's app for the scheduler. It sends tasks by name, so it loads neither Django's apps nor SciPy."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "jrisq.settings")

app = Celery("jrisq", fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.update(CELERY_IMPORTS=[])
