import gc
import os

import django
from django.db import connections
from django.urls import reverse

from ._express import ExpressHandler

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "jrisq.settings")
django.setup(set_prefix=False)
application = ExpressHandler()


def _warm_up() -> None:
    """Does before the first request what would otherwise delay it."""
    from frontend.warm_up import warm_up_pages
    from hazard.inventory.datasets import current_dataset
    from hazard.inventory.gazetteer import gazetteer_of

    from ._warming import warm_up_reports_once
    from .celery import app

    reverse("healthz")  # imports every view
    app.finalize()
    # Celery builds each of these on first use. None of them connects.
    _ = app.backend, app.events, app.amqp.router, app.connection_for_write().get_transport_cls()
    gazetteer_of(current_dataset())
    warm_up_reports_once()
    warm_up_pages()
    connections.close_all()  # forked processes must not share one
    gc.freeze()  # or a collection in mid-request would walk, and so copy, all that they inherit


_warm_up()
