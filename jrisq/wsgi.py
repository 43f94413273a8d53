import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "jrisq.settings")
application = get_wsgi_application()


def _warm_up() -> None:
    """Does before the first request what would otherwise delay it: imports, place names and kernels."""
    from django.db import connections
    from django.urls import reverse

    from hazard.events.reporting import warm_up
    from hazard.inventory.datasets import current_dataset
    from hazard.inventory.gazetteer import gazetteer_of

    reverse("healthz")
    gazetteer_of(current_dataset())
    warm_up()
    connections.close_all()  # forked processes must not share one


_warm_up()
