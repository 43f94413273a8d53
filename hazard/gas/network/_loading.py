"""Replaces one layer of the network, all or nothing."""

from collections.abc import Callable, Sequence
from typing import Any

import shapely
from django.contrib.gis.db.models import PointField
from django.contrib.gis.geos import GEOSGeometry
from django.db import transaction
from django.db.models import F, Func

import fixtures
from hazard.formats import gas, sources
from hazard.runtime.locks import lock_until_commit
from hazard.runtime.packing import pack_arrays, pack_columns
from hazard.science.long_term import SourceModel, with_refitted_areas

from ..fragility import keys_by_name
from ..models import Block, Layer, Regulator
from ._building import NetworkError, build_mesh

_NETWORK_READERS: dict[str, Callable[[gas.File], Any]] = {
    "blocks": gas.read_blocks,
    "regulators": gas.read_regulators,
    "pipes": lambda file: gas.read_pipes(file, keys_by_name("pipe")),
    "customers": gas.read_customers,
    "boreholes": gas.read_boreholes,
    "geology": lambda file: gas.read_geology(file, keys_by_name("ground")),
}
_SOURCE_READERS: dict[str, Callable[[bytes], SourceModel]] = {
    "sources": sources.read_source_model,
    "catalogue": lambda content: with_refitted_areas(_current_model(), sources.read_earthquakes(content)),
    "faults": lambda content: sources.with_fault_traces(_current_model(), content),
}
KINDS = (*_NETWORK_READERS, *_SOURCE_READERS)


@transaction.atomic
def load_layer(kind: str, file: gas.File, source: str, *, dry_run: bool = False) -> dict[str, Any]:
    """It returns `amount`, `warnings` and the mesh's summary, if any. A fault raises a ValueError."""
    lock_network()
    warnings, summary = [], {}
    if kind in _SOURCE_READERS:
        amount = _save_sources(_SOURCE_READERS[kind](file.content), source, is_whole=kind == "sources")
    else:
        content = _NETWORK_READERS[kind](file)
        if kind == "blocks" and Layer.objects.filter(kind=kind, is_generated=True).exists():
            drop_generated_layers()
            warnings.append("The generated network is removed.")
        elif kind != "blocks" and not Block.objects.exists():
            raise NetworkError("there are no blocks yet: load gas-blocks first")
        amount, summary = save_layer(kind, content, source), build_mesh()
        warnings += _warnings(kind, summary)
    transaction.set_rollback(dry_run)
    return {"kind": kind, "amount": amount, "warnings": warnings, "mesh": summary or None}


def lock_network() -> None:
    lock_until_commit("gas network")


def drop_generated_layers() -> None:
    generated = Layer.objects.filter(is_generated=True)
    if generated.filter(kind="regulators").exists():
        Regulator.objects.all().delete()
    generated.delete()


def save_layer(kind: str, content: Any, source: str, *, is_generated: bool = False) -> float:
    packed, amount = b"", float(len(content))
    if kind == "blocks":
        _save_blocks(content)
    elif kind == "regulators":
        _save_regulators(content)
    elif kind == "geology":
        classes, shapes = zip(*content, strict=True)
        packed = pack_columns({"class": classes, "wkb": shapely.to_wkb(shapes, hex=True).tolist()})
    else:
        packed = pack_arrays({"": content._asdict()})
        column = {"pipes": "length_km", "customers": "customers"}.get(kind)
        amount = round(float(getattr(content, column).sum(dtype=float)), 3) if column else len(content.lat)
    Layer(kind=kind, source=source[:200], is_generated=is_generated, amount=amount, content=packed).save()
    return amount


def current_sources() -> bytes:
    loaded = Layer.objects.filter(kind="sources").values_list("content", flat=True).first()
    return bytes(loaded) if loaded else (fixtures.FOLDER / "gas_sources.json").read_bytes()


def _current_model() -> SourceModel:
    return sources.read_source_model(current_sources())


def _save_sources(model: SourceModel, source: str, is_whole: bool) -> float:
    content, count = (
        sources.write_source_model(model),
        sum(map(len, (model.areas, model.faults, model.interplate, model.rising))),
    )
    sources.read_source_model(content)  # a refit must pass the reader's limits too
    credit = source if is_whole else f"{model.name}, with {source}"
    Layer(kind="sources", source=credit[:200], amount=count, content=content).save()
    return count


def _save_blocks(listed: Sequence[gas.ListedBlock]) -> None:
    gone = Block.objects.exclude(code__in=[block.code for block in listed])
    if orphan := Regulator.objects.filter(block__in=gone).select_related("block").first():
        raise NetworkError(
            f"block {orphan.block.code} is not in it, and has regulator {orphan.code}: "
            "move or delete its regulators first"
        )
    gone.delete()
    rows = (
        Block(**block._asdict() | {"boundary": GEOSGeometry(memoryview(block.boundary.wkb), 4326)})
        for block in listed
    )
    Block.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["code"], update_fields=gas.ListedBlock._fields[1:]
    )


def _save_regulators(listed: Sequence[gas.ListedRegulator]) -> None:
    blocks = Block.objects.defer("boundary").in_bulk(field_name="code")
    if stray := next((each for each in listed if each.block not in blocks), None):
        raise NetworkError(f"regulator {stray.code} is in block {stray.block}, which is not loaded")
    Regulator.objects.all().delete()
    Regulator.objects.bulk_create(
        (Regulator(**each._asdict() | {"block": blocks[each.block]}) for each in listed), batch_size=1000
    )


def _warnings(kind: str, summary: dict[str, Any]) -> list[str]:
    for own, total in (("pipes", "pipe_km"), ("customers", "customers")):
        if kind == own and summary[f"{total}_outside"] and not summary[total]:
            raise NetworkError("all of it lies outside the blocks")
    with_regulators = Regulator.objects.filter(has_sensor=True).values("block")
    position = Func(
        F("lon"), F("lat"), template="ST_SetSRID(ST_Point(%(expressions)s), 4326)", output_field=PointField()
    )
    counts = {
        "Km of pipe outside every block, and left out": summary["pipe_km_outside"],
        "Customers outside every block, and left out": summary["customers_outside"],
        "Blocks with no sensor": Block.objects.exclude(pk__in=with_regulators).count(),
        "Regulators over 1 km outside their blocks": Regulator.objects.exclude(
            block__boundary__dwithin=(position, 0.01)
        ).count(),
    }
    if kind == "blocks":  # as when the thresholds' column was not recognised
        defaults = {name: Block._meta.get_field(name).default for name in ("stop_si_cm_s", "review_si_cm_s")}
        counts["Blocks with the default thresholds"] = Block.objects.filter(**defaults).count()
    return [f"{what}: {count:,g}." for what, count in counts.items() if count]
