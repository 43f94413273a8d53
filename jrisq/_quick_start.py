"""Runs the commands that only read, and that someone waits for, without starting the whole project.

They load the few apps that they use, and so neither the admin, nor Celery, nor Redis.
"""

import gc
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib import import_module
from typing import Any, NoReturn

import django
from django.apps import AppConfig
from django.conf import settings
from django.core.management import load_command_class
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from ._put_off import put_off
from ._readiness import is_prepared
from .services.postgres import Postgres
from .services.server import Server

_INVENTORY = ["hazard.inventory", "hazard.runtime"]
_OF_USERS = ["django.contrib.auth", "django.contrib.contenttypes"]
_APPS_BY_COMMAND = {
    "datasets": _INVENTORY,
    "estimate": ["hazard.facilities", "hazard.events", *_INVENTORY, *_OF_USERS],
}
# Django, SciPy, Numba and the readers import these, and an ordinary estimate uses none of them.
_SELDOM_USED = (
    "numpy.f2py", "numpy.testing", "scipy.fft", "scipy.spatial.transform", "shapefile", "sqlparse", "yaml",
)  # fmt: skip
_WHOLE_PROJECT = "_JRISQ_WHOLE_PROJECT"  # set for the second start of a command that found work to do


def is_for(arguments: list[str]) -> bool:
    """Whether it is such a command, with the product's settings, in a process that was started for it."""
    return (
        arguments[0] in _APPS_BY_COMMAND
        and not os.environ.pop(_WHOLE_PROJECT, "")
        and os.environ["DJANGO_SETTINGS_MODULE"] == "jrisq.settings"
        and not any(each.startswith(("--settings", "--pythonpath")) for each in arguments)
        and sys.orig_argv[-len(arguments) :] == arguments
    )


def run(arguments: list[str], servers: list[Server]) -> None:
    """The private database starts during the imports."""
    gc.disable()  # the command is short, and makes many objects but little garbage
    databases = [server for server in servers if isinstance(server, Postgres)]
    with ExitStack() as stack:
        for database in databases:
            stack.enter_context(database.starting())
        _set_up_django(arguments[0])
        with ThreadPoolExecutor(1) as beside:
            shared = connections[DEFAULT_DB_ALIAS]
            shared.inc_thread_sharing()
            is_ready = beside.submit(_connect, databases, shared)
            command = load_command_class("jrisq", arguments[0])
            if "numba" in sys.modules:
                _load_kernels_without_the_compiler()
        if is_ready.result():
            command.run_from_argv(["jrisq", *arguments])
            gc.freeze()  # or the exit would collect
            return
    _start_again_whole()


def _connect(databases: list[Postgres], shared: BaseDatabaseWrapper) -> bool:
    """Does the waiting for the database while the command is imported. Says whether it is prepared."""
    for database in databases:
        database.ensure_running()
    connections[DEFAULT_DB_ALIAS] = shared
    if not is_prepared():
        return False
    with shared.cursor() as cursor:
        cursor.execute("SELECT postgis_lib_version()")  # the server loads the library on its first use
    return True


def _set_up_django(name: str) -> None:
    import_module("numpy")
    put_off(_SELDOM_USED)
    # Plain ones, whose `ready` connects no task to any signal.
    settings.INSTALLED_APPS = [AppConfig(app, import_module(app)) for app in _APPS_BY_COMMAND[name]]
    django.setup(set_prefix=False)


def _start_again_whole() -> NoReturn:
    """Migrating and loading the starter data take every app, and Django cannot add one later."""
    os.environ[_WHOLE_PROJECT] = "1"
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def _load_kernels_without_the_compiler() -> None:
    """Numba imports its whole compiler before it reads its cache, though cached code needs only the runtime.

    A kernel that is not in the cache is still compiled, since the compiler sets itself up.
    """
    try:
        from numba.core.caching import Cache
        from numba.core.runtime import rtsys

        read, start_runtime = Cache._load_overload, rtsys.initialize
    except (ImportError, AttributeError):  # a Numba that is arranged otherwise goes its own, slower way
        return

    def load_overload(cache: Cache, signature: Any, context: Any) -> Any:
        start_runtime(context)
        return read(cache, signature, context)

    Cache.load_overload = load_overload  # type: ignore[method-assign]
