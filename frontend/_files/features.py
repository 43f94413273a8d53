"""A table of features, as every vector format and the WFS take it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Fields = dict[str, type]  # str, int or float

DECIMALS_OF_A_DEGREE = 7  # a centimetre


@dataclass(frozen=True)
class Features:
    """Unknown is NaN in a column of numbers, and None in one of text. Geometries are longitude first."""

    name: str
    geometry_type: str
    fields: Fields
    ids: NDArray
    geometries: NDArray
    columns: dict[str, NDArray]

    @classmethod
    def from_rows(
        cls, name: str, geometry_type: str, fields: Fields, rows: list[dict[str, Any]]
    ) -> "Features":
        """Each row also has an `id` and a `geometry`. A field that it lacks is unknown."""
        ids = _column((f"{name}.{row['id']}" for row in rows), str)
        geometries = np.array([row["geometry"] for row in rows], object)
        columns = {field: _column((row.get(field) for row in rows), kind) for field, kind in fields.items()}
        return cls(name, geometry_type, fields, ids, geometries, columns)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: NDArray | slice) -> "Features":
        columns = {field: column[rows] for field, column in self.columns.items()}
        return replace(self, ids=self.ids[rows], geometries=self.geometries[rows], columns=columns)

    def only(self, names: Iterable[str]) -> "Features":
        kept = set(names)
        fields = {field: kind for field, kind in self.fields.items() if field in kept}
        return replace(self, fields=fields, columns={field: self.columns[field] for field in fields})

    def labelled(self, labels: Mapping[str, Any]) -> "Features":
        """With a column for each label, the same in every row."""
        fields = {field: int if isinstance(value, int) else str for field, value in labels.items()}
        columns = {
            field: np.broadcast_to(_column([value], fields[field]), len(self))
            for field, value in labels.items()
        }
        return replace(self, fields=self.fields | fields, columns=self.columns | columns)

    def values(self, field: str) -> list[Any]:
        """With None for unknown."""
        kind, column = self.fields[field], self.columns[field]
        if kind is str:
            return column.tolist()
        values: NDArray = np.nan_to_num(column).astype(kind).astype(object)
        values[np.isnan(column)] = None
        return values.tolist()

    def rows(self) -> Iterator[dict[str, Any]]:
        for _id, *values in zip(self.ids, *map(self.values, self.fields), strict=True):
            yield dict(zip(self.fields, values, strict=True))


def _column(values: Iterable[Any], kind: type) -> NDArray:
    return np.array(list(values), object if kind is str else float)
