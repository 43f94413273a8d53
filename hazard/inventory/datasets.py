"""The dataset in use, and how it is described to readers."""

import time
from functools import lru_cache
from typing import Annotated, NotRequired, TypedDict

from hazard.runtime.shapes import OneOf

from .models import Dataset, Provenance
from .provenance import land_shares, parts_of


class DescribedLayer(TypedDict):
    provenance: Annotated[str, OneOf(Provenance.values)]
    source: str
    source_ja: str
    land_shares: NotRequired[Annotated[dict[str, float], "By provenance"]]


class DescribedDataset(TypedDict):
    version: int
    name: str
    layers: Annotated[dict[str, DescribedLayer], "By kind"]


def current_dataset() -> Dataset:
    return Dataset.objects.get(is_current=True)


def recent_dataset() -> Dataset:
    """At most a second out of date, for what is asked thousands of times a second."""
    return _dataset_in(int(time.monotonic()))


def forget_recent_dataset() -> None:
    _dataset_in.cache_clear()


@lru_cache(maxsize=1)
def _dataset_in(second: int) -> Dataset:
    return current_dataset()


def lineage(dataset: Dataset) -> list[Dataset]:
    """The dataset, the one that it was made from, and so on back to the starter data."""
    versions, line = Dataset.objects.in_bulk(), [dataset]
    while line[-1].parent_id:
        line.append(versions[line[-1].parent_id])
    return line


def describe_dataset(dataset: Dataset) -> DescribedDataset:
    layers = {
        layer.kind: DescribedLayer(
            provenance=layer.provenance,
            source=layer.source,
            source_ja=layer.source_ja,
            land_shares=land_shares(parts_of(layer)),
        )
        for layer in dataset.layers.all()
    }
    return {"version": dataset.pk, "name": dataset.name, "layers": layers}
