"""Features as a GeoPackage."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely

from .features import Features
from .subject import Subject

GEOPACKAGE = "application/geopackage+sqlite3"


def write_geopackage(path: Path, subject: Subject, layers: dict[str, Iterable[Features]]) -> None:
    """Each layer is in one batch or more."""
    from pyogrio.raw import write  # it loads a GDAL of its own, which few processes ever need

    metadata = {name: str(value) for name, value in subject.metadata.items()}
    creation = {
        "dataset_options": {"VERSION": "1.2"},  # older readers warn of later ones
        "layer_options": {"DESCRIPTION": f"{subject.title}. {subject.notes}"},
        "dataset_metadata": metadata,
        "layer_metadata": metadata,
    }
    for name, batches in layers.items():
        for number, batch in enumerate(batches):
            columns = [(batch.columns[field], kind) for field, kind in batch.fields.items()]
            write(
                str(path),
                shapely.to_wkb(batch.geometries),
                [np.nan_to_num(own).astype(np.int64) if kind is int else own for own, kind in columns],
                list(batch.fields),
                [np.isnan(own) if kind is int else None for own, kind in columns],
                layer=name,
                driver="GPKG",
                geometry_type=batch.geometry_type,
                crs="EPSG:6668",
                **({"append": True} if number else creation),
            )
