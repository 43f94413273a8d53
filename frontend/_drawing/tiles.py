"""Web-map tiles, painted afresh for the cells under each."""

import io
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .mercator import from_unit
from .painting import SEA, Painting

MAX_ZOOM = 16

_PIXEL_CENTRES = (np.arange(256) + 0.5) / 256


def is_a_tile(z: int, x: int, y: int) -> bool:
    return z <= MAX_ZOOM and max(x, y) < 2**z


def render_tile(paint: Callable[[NDArray, NDArray], Painting], z: int, x: int, y: int) -> bytes:
    painting = paint(*from_unit((x + _PIXEL_CENTRES) / 2**z, (y + _PIXEL_CENTRES) / 2**z))
    image, png = Image.fromarray(painting.pixels), io.BytesIO()
    image.putpalette(painting.palette)
    image.save(png, "PNG", transparency=SEA, compress_level=3)
    return png.getvalue()
