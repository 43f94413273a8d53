from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from .levels import cell_centre, cell_key
from .models import Response

_BATCH_ROWS, _NETWORK_GROUPS = 1000, 256
_ERASED = {"is_coarsened": True, "content_hash": None, "respondent_hash": None}


@transaction.atomic
def coarsen_old_responses() -> bool:
    """Moves a batch to the middle of their 1 km cells, so no area loses one. Says if more may wait."""
    due_before = timezone.now() - timedelta(days=settings.JRISQ_SURVEY_EXACT_DAYS)
    due = Response.objects.filter(is_coarsened=False, received_at__lt=due_before).order_by()
    batch = list(due.only("lat", "lon", "network_hash")[:_BATCH_ROWS])
    for response in batch:
        response.lat, response.lon = cell_centre("1km", int(cell_key("1km", response.lat, response.lon)))
        if response.network_hash:  # millions of addresses share what is left, which still tells most apart
            response.network_hash = response.network_hash % _NETWORK_GROUPS
    Response.objects.bulk_update(batch, ["lat", "lon", "network_hash"])
    return (
        Response.objects.filter(pk__in=[response.pk for response in batch]).update(**_ERASED) == _BATCH_ROWS
    )
