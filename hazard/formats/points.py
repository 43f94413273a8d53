"""A table of places at which to estimate."""

from . import values
from .records import FormatError
from .table import read_table
from .text import decode


def read_points(content: bytes) -> list[tuple[float, float]]:
    """Latitudes and longitudes. A bad row stops the reading: skipping it would shift the answers."""
    points = []
    for row in read_table(decode(content), required=["lat", "lon"]):
        try:
            if row.fault:
                raise FormatError(row.fault)
            points.append(
                (values.number("lat", row["lat"], -90, 90), values.number("lon", row["lon"], -180, 180))
            )
        except FormatError as error:
            raise FormatError(f"row {row.number}: {error}") from None
    return points
