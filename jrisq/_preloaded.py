"""The process that loads and warms up everything once, and then forks each server and worker.

They start at once, and share its memory. It reads a command from each line of its input, and answers with
the id of the new process. `_forking.py` is the other end.
"""

import ctypes
import json
import logging
import os
import runpy
import signal
import sys
from importlib import import_module
from pathlib import Path

from django.db import connections

from ._forking import die_with_parent
from .celery import app

# What the commands would import only once they run.
_OF_THE_COMMANDS = (
    "celery.apps.beat", "celery.apps.worker", "celery.bin.celery", "celery.concurrency.prefork",
    "celery.worker.consumer", "gunicorn.app.wsgiapp", "jrisq._web_worker",
)  # fmt: skip


def _main() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        _load()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a child's id is gone when it dies
        while (order := sys.stdin.readline()) and (pid := os.fork()):
            print(pid, file=answers, flush=True)
    if order:  # this is a fork
        _become(**json.loads(order))


def _load() -> None:
    app.loader.import_default_modules()
    for name in _OF_THE_COMMANDS:
        import_module(name)
    try:
        import_module("jrisq.wsgi")
    except Exception:
        logging.getLogger(__name__).exception("The warm-up failed, so each process will make its own")
        connections.close_all()


def _become(command: list[str], unwanted_fds: list[int]) -> None:
    """Runs a module as `python -m` would, in a session of its own."""
    os.setsid()
    die_with_parent()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    for fd in (nothing, *unwanted_fds):
        os.close(fd)
    _show_in_the_process_list([sys.executable, "-m", *command])
    sys.argv = command
    runpy.run_module(command[0], run_name="__main__", alter_sys=True)


def _show_in_the_process_list(arguments: list[str]) -> None:
    """Overwrites the inherited ones. With setproctitle, Celery would drop the queue's name from them."""
    if sys.platform == "linux":
        room = len(Path("/proc/self/cmdline").read_bytes())
        start = ctypes.c_void_p.in_dll(ctypes.CDLL(None), "program_invocation_name")
        ctypes.memmove(start, os.fsencode("\0".join(arguments))[: room - 1].ljust(room, b"\0"), room)


if __name__ == "__main__":
    _main()
