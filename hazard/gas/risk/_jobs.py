"""Makes a risk map in parts, which any worker may take, in any order and more than once."""

import math
import time
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from hazard.formats.sources import read_source_model
from hazard.runtime.locks import try_lock
from hazard.runtime.packing import pack_arrays, unpack_arrays
from hazard.science.long_term import Hazard

from ..fragility import current_fragility
from ..models import RiskMap, RiskPart
from ..network import NetworkError, current_network, current_sources, open_network
from ._blocks import block_sums, listed_blocks
from ._lattice import lattice_of
from ._published import check_coverage

_NODES_PER_PART = 250


@transaction.atomic
def start_risk_map(start_year: int, period_years: int) -> RiskMap:
    """A period that the sources cannot give raises a ValueError."""
    if not (network := current_network()):
        raise NetworkError("no network is loaded: load one, or run `jrisq gas generate`")
    sources, lattice = current_sources(), lattice_of(network)
    check_coverage(read_source_model(sources), lattice.lat, lattice.lon)
    _hazard(sources, start_year, period_years)
    risk_map = RiskMap.objects.create(
        start_year=start_year,
        period_years=period_years,
        mesh_id=network.id,
        sources=sources,
        conditions={"fragility": current_fragility(), "blocks": listed_blocks(network)},
        part_count=math.ceil(len(lattice.lat) / _NODES_PER_PART),
    )
    RiskPart.objects.bulk_create(RiskPart(risk_map=risk_map, number=n) for n in range(risk_map.part_count))
    return risk_map


def missing_parts() -> QuerySet:
    return RiskPart.objects.filter(curves__isnull=True).order_by("pk")


def progress_of(risk_map: RiskMap) -> int:
    """In per cent."""
    if risk_map.finished_at:
        return 100
    left = getattr(risk_map, "_parts_left", None)  # a list counts them in its own query
    if left is None:
        left = missing_parts().filter(risk_map=risk_map).count()
    return 100 * (risk_map.part_count - left) // (risk_map.part_count + 1)


def compute_part(part_id: int) -> None:
    with try_lock(f"gas risk part {part_id}") as is_alone:
        if not is_alone or not (
            part := missing_parts().filter(pk=part_id).select_related("risk_map").first()
        ):
            return
        own, nodes = part.risk_map, slice(part.number * _NODES_PER_PART, (part.number + 1) * _NODES_PER_PART)
        lattice = lattice_of(open_network(own.mesh_id))
        curves = _hazard(bytes(own.sources), own.start_year, own.period_years).curves(
            lattice.lat[nodes], lattice.lon[nodes]
        )
        RiskPart.objects.filter(pk=part_id).update(
            curves=pack_arrays({"": {"log_survival": curves.log_survival.astype(np.float32)}})
        )


@transaction.atomic
def finish(risk_map_id: int) -> None:
    """It does nothing while a part is missing."""
    own = RiskMap.objects.filter(pk=risk_map_id, finished_at=None).select_for_update(skip_locked=True).first()
    if not own or missing_parts().filter(risk_map=own).exists():
        return
    parts = own.parts.order_by("number").values_list("curves", flat=True)
    log_survival = np.concatenate([unpack_arrays(part)[""]["log_survival"] for part in parts])
    own.curves, own.finished_at = pack_arrays({"": {"log_survival": log_survival}}), timezone.now()
    own.blocks = block_sums(open_network(own.mesh_id), log_survival, own.conditions)
    own.save()
    own.parts.all().delete()


def make_here(risk_map: RiskMap, parts: Iterable[RiskPart]) -> RiskMap:
    """With no worker. Any that run may take some of the parts, so it waits for those."""
    for part in parts:
        compute_part(part.pk)
    while not (own := RiskMap.objects.light().get(pk=risk_map.pk)).finished_at:
        for part_id in missing_parts().filter(risk_map=own).values_list("pk", flat=True):
            compute_part(part_id)
            time.sleep(0.1)
        finish(own.pk)
    if own.error:
        raise ValueError(f"the map failed: {own.error}")
    return own


@lru_cache(maxsize=2)
def _hazard(sources: bytes, start_year: int, period_years: int) -> Hazard:
    return Hazard(read_source_model(sources), start_year, period_years)
