"""A row for each 250 m cell, as a stream."""

import codecs
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hazard.formats.spreadsheet import csv_chunks
from hazard.science import scale

from .cells import CellChoice, cell_columns
from .spreadsheets import class_text
from .subject import Subject


def cell_csv(subject: Subject, choice: CellChoice) -> Iterator[bytes]:
    """The notes stand on the first row alone: on each of millions they would be most of the file."""
    class_texts = {name: class_text(name) for name in scale.CLASSES}
    return _chunks(subject, choice, class_texts)


def _chunks(subject: Subject, choice: CellChoice, class_texts: dict[str, str]) -> Iterator[bytes]:
    report, labels = subject.report, subject.labels
    code, *others = cell_columns(report, np.zeros(0, int))
    yield from csv_chunks([[code, "lat", "lon", *others, *labels, "notes"]])
    notes = b"".join(csv_chunks([[f"{subject.title}. {subject.notes} {subject.credit}"]]))
    notes, ending = notes.removeprefix(codecs.BOM_UTF8), ",".join(["", *map(str, labels.values()), "\r\n"])
    for cells in choice.positions():
        columns = cell_columns(report, cells)
        columns["intensity_class"] = np.array(
            [class_texts.get(name, "") for name in columns["intensity_class"]], object
        )
        centres = (axis.round(6) for axis in report.grid.centre_of(cells))
        # No cell here is anyone's text, so none needs the csv module's quoting, which is far slower.
        texts = map(_texts, [columns.pop(code), *centres, *columns.values()])
        chunk = (ending.join(map(",".join, zip(*texts, strict=True))) + ending).encode()
        yield chunk.replace(b"\r\n", notes, 1) if notes else chunk
        notes = b""
    if notes:  # there was no cell to carry them
        yield ("," * (2 + len(others)) + ending).encode().replace(b"\r\n", notes)


def _texts(column: NDArray) -> list[str]:
    if column.dtype == object:
        return column.tolist()
    distinct, positions = np.unique(column, return_inverse=True)
    texts = np.array([f"{value:.9g}" for value in distinct.tolist()], object)
    return np.where(np.isnan(distinct), "", texts)[positions].tolist()
