import gc
import logging
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import Celery, signals
from django.db import Error as DatabaseError
from django.db import close_old_connections, connections

from . import _right_of_way
from ._warming import warm_up_reports_once

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "jrisq.settings")

app = Celery("jrisq")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # for every thread of a web process

_REPORT_TASKS = ("hazard.events.tasks.make_report", "hazard.gas.tasks.make_report")
_HEARTBEAT_INTERVAL_S = 3
_next_heartbeat_s: dict[str, float] = {}


@signals.celeryd_init.connect
def _keep_tanks_served(options: dict[str, Any], **_: Any) -> None:
    """Workers that were set up with no `tanks` queue in mind rely on the survey worker for predictions."""
    if "surveys" in (options.get("queues") or ()) and "tanks" not in (options.get("exclude_queues") or ()):
        signals.celeryd_after_setup.connect(_add_the_tanks_queue)


@signals.celeryd_init.connect
def _keep_channels_served(options: dict[str, Any], **_: Any) -> None:
    """Workers that were set up with no `channels` queue in mind rely on the mail worker for deliveries."""
    if "mail" in (options.get("queues") or ()) and "channels" not in (options.get("exclude_queues") or ()):
        signals.celeryd_after_setup.connect(_add_the_channels_queue)


def _add_the_channels_queue(instance: Any, **_: Any) -> None:
    instance.app.amqp.queues.select_add("channels")


def _add_the_tanks_queue(instance: Any, **_: Any) -> None:
    instance.app.amqp.queues.select_add("tanks")


@signals.worker_init.connect
def _warm_up_before_forking(sender: Any, **_: Any) -> None:
    """The pool's processes inherit the compiled kernels and the mapped mesh."""
    from hazard.alerts.deliveries import warm_up as warm_up_channels
    from hazard.alerts.outbox import warm_up as warm_up_mail

    queues = set(sender.app.amqp.queues.consume_from)
    try:
        if queues == {"mail"}:
            warm_up_mail()
            _give_way(10)  # reports come first
        elif queues == {"channels"}:
            warm_up_channels()  # it does not give way: its messages are few, and each is read by many
        elif queues == {"tanks"}:
            _give_way(10)
        elif queues == {"surveys"}:
            _give_way(15)  # and mail and tanks second
        elif queues == {"slow"}:
            _give_way(19)
        else:
            warm_up_reports_once()
    except Exception:
        logging.getLogger(__name__).exception("The warm-up failed, so the first report will be slow")
    connections.close_all()
    gc.freeze()


def _give_way(niceness: int) -> None:
    """Linux shares the cores among sessions first, so a session's leader must lower that share too."""
    os.nice(niceness)
    if os.getsid(0) == os.getpid():
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness))


@signals.task_postrun.connect
def _show_life(task: Any, **_: Any) -> None:
    """Every queue has scheduled tasks. The reports' own sweep speaks for theirs."""
    from hazard.events.reports.health import REPORT_QUEUE, record_heartbeat

    queue = (task.request.delivery_info or {}).get("routing_key") or REPORT_QUEUE
    if queue != REPORT_QUEUE and time.monotonic() >= _next_heartbeat_s.get(queue, 0):
        with suppress(DatabaseError):
            record_heartbeat(task.request.hostname, queue)
            _next_heartbeat_s[queue] = time.monotonic() + _HEARTBEAT_INTERVAL_S


@signals.worker_shutdown.connect
def _withdraw_heartbeat(sender: Any, **_: Any) -> None:
    from hazard.events.reports.health import forget_worker

    with suppress(DatabaseError):  # the database may be why we are stopping
        forget_worker(sender.hostname)


@signals.task_prerun.connect
def _drop_dead_connections(**_: Any) -> None:
    close_old_connections()


@signals.task_prerun.connect
def _claim_the_cores(task: Any, **_: Any) -> None:
    if task.name in _REPORT_TASKS:
        _right_of_way.claim(_right_of_way.Work.REPORT)


@signals.task_postrun.connect
def _release_the_cores(task: Any, **_: Any) -> None:
    if task.name in _REPORT_TASKS:
        _right_of_way.release(_right_of_way.Work.REPORT)
