"""A report's layers as web-map tiles, interpolated afresh for the cells under each tile."""

import io

import numpy as np
from PIL import Image

from hazard.events.published import PublishedReport

from .layers import Layer
from .mercator import from_unit
from .painting import SEA, paint

MAX_ZOOM = 16

_PIXEL_CENTRES = (np.arange(256) + 0.5) / 256


def render_tile(report: PublishedReport, layer: Layer, z: int, x: int, y: int) -> bytes:
    painting = paint(report, layer, *from_unit((x + _PIXEL_CENTRES) / 2**z, (y + _PIXEL_CENTRES) / 2**z))
    image, png = Image.fromarray(painting.pixels), io.BytesIO()
    image.putpalette(painting.palette)
    image.save(png, "PNG", transparency=SEA, compress_level=3)
    return png.getvalue()
