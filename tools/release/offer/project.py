"""Describes the project's settings, Celery tasks and migrations."""

import hashlib
import os
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from .. import PACKAGES
from .listing import Listing
from .signatures import signature_text

_OPERATORS_VARIABLE = re.compile(r"JRISQ_\w+|DATABASE_URL|CELERY_BROKER_URL|XDG_DATA_HOME")


def describe_settings() -> Listing:
    """A variable counts only if it is really read. A setting has the value that it takes by default."""
    from jrisq.services.postgres import client_program

    environment = type(os.environ)
    with mock.patch.object(
        environment, "__getitem__", autospec=True, side_effect=environment.__getitem__
    ) as read:
        settings = runpy.run_module("jrisq.settings")
        client_program("pg_dump", connection.pg_version // 10_000)  # it reads JRISQ_POSTGRES_BIN
    variables = {call.args[1] for call in read.call_args_list}
    listing: Listing = {f"variable {name}": {} for name in filter(_OPERATORS_VARIABLE.fullmatch, variables)}
    for name, value in settings.items():
        if name.startswith("JRISQ_"):
            listing[f"setting {name}"] = {} if isinstance(value, Path) else {"default": value}
    return listing


def describe_tasks() -> Listing:
    """Those that a worker registers. Their arguments count, since a queue can outlast an upgrade."""
    from jrisq.celery import app

    app.loader.import_default_modules()
    return {
        name: {"function": signature_text(task.run)}
        for name, task in app.tasks.items()
        if not name.startswith("celery.")
    }


def describe_migrations() -> Listing:
    listing = {}
    for (app, name), migration in MigrationLoader(None).disk_migrations.items():
        if migration.__module__.partition(".")[0] in PACKAGES:
            source = Path(str(sys.modules[migration.__module__].__file__)).read_bytes()
            listing[f"{app}.{name}"] = {"sha256": hashlib.sha256(source).hexdigest()}
    return listing
