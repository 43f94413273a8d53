"""Features as a GeoPackage."""

import pickle
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .features import Features
from .subject import Subject

GEOPACKAGE = "application/geopackage+sqlite3"

_WRITER = [sys.executable, "-P", str(Path(__file__).with_name("geopackage_writer.py"))]


def write_geopackage(path: Path, subject: Subject, layers: dict[str, Iterable[Features]]) -> None:
    """Each layer is in one batch or more."""
    metadata = {name: str(value) for name, value in subject.metadata.items()}
    creation = {
        "dataset_options": {"VERSION": "1.2"},  # older readers warn of later ones
        "layer_options": {"DESCRIPTION": f"{subject.title}. {subject.notes}"},
        "dataset_metadata": metadata,
        "layer_metadata": metadata,
    }
    with subprocess.Popen(_WRITER, stdin=subprocess.PIPE) as writer:
        assert writer.stdin
        for name, batches in layers.items():
            for number, batch in enumerate(batches):
                target = {"path": str(path), "layer": name, "driver": "GPKG", "crs": "EPSG:6668"}
                pickle.dump(
                    target | _content(batch) | ({"append": True} if number else creation), writer.stdin
                )
    if writer.returncode:
        raise subprocess.CalledProcessError(writer.returncode, _WRITER)


def _content(batch: Features) -> dict[str, Any]:
    """Whole numbers have no NaN, so theirs go as a mask."""
    columns = [(batch.columns[field], kind) for field, kind in batch.fields.items()]
    return {
        "geometry_type": batch.geometry_type,
        "geometry": shapely.to_wkb(batch.geometries),
        "fields": list(batch.fields),
        "field_data": [np.nan_to_num(own).astype(np.int64) if kind is int else own for own, kind in columns],
        "field_mask": [np.isnan(own) if kind is int else None for own, kind in columns],
    }
