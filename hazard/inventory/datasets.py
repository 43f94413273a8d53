"""The dataset in use, and how it is described to readers."""

from typing import Any

from .models import Dataset


def current_dataset() -> Dataset:
    return Dataset.objects.get(is_current=True)


def describe_dataset(dataset: Dataset) -> dict[str, Any]:
    layers = {
        row.pop("kind"): row for row in dataset.layers.values("kind", "provenance", "source", "source_ja")
    }
    return {"version": dataset.pk, "name": dataset.name, "layers": layers}
