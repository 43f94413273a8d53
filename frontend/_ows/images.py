"""The WMS's maps and legends."""

import io
import re
from collections.abc import Iterator

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from hazard.runtime.plotting import JAPANESE_FONT
from hazard.science import scale
from surveys.felt import felt_map

from .._drawing.felt import FeltLayer, paint_felt
from .._drawing.layers import Layer, LegendEntry
from .._drawing.painting import SEA, paint
from .._drawing.palette import CLASS_COLOURS, INK_COLOUR, NO_ESTIMATE_COLOURS
from .._files.subject import Subject, warning_words
from .._files.tables import notes_of, table_of
from .context import Context
from .layers import MapLayer
from .viewport import Viewport

FORMATS = {"image/png": "PNG", "image/jpeg": "JPEG"}
MARKER_PIXELS = 18

_INK = f"#{INK_COLOUR}"
_STRIP_PIXELS = 256  # a multiple of the hatching's period
_STAMP_PIXELS, _TEXT_PIXELS, _NOTE_PIXELS = 16, 13, 11
_LEGEND_WIDTH, _LINE_PIXELS, _PADDING = 250, 18, 6
_SIGNS = {"not_received": "?", "rejected": "!", "silent": "-"}
_DARK_CLASSES = ("3", "6-", "6+", "7")


def draw_map(subject: Subject | None, layers: list[MapLayer], view: Viewport) -> Image.Image:
    """The first layer is at the bottom, and the sea is clear."""
    image = Image.new("RGBA", (view.width, view.height))
    if not subject:
        return image
    for layer in layers:
        if layer.drawn:
            _paint(image, subject, layer.drawn, view)
        else:
            _draw_stations(ImageDraw.Draw(image), subject, view)
    # A picture gets passed on without its title.
    if words := " · ".join(warning_words(subject.event, subject.report.summary)).upper():
        ImageDraw.Draw(image).text(
            (4, 4), words, _INK, _font(_STAMP_PIXELS), stroke_width=2, stroke_fill="white"
        )
    return image


def draw_legend(context: Context, layer: MapLayer) -> Image.Image:
    subject, drawn = context.subject, layer.drawn
    title = drawn.title(subject.report) if isinstance(drawn, Layer) and subject else layer.title
    text, small, entries = _font(_TEXT_PIXELS), _font(_NOTE_PIXELS), _legend_entries(layer)
    heading = list(_wrapped(title, text))
    notes = (
        [*_wrapped(subject.title, small), *_wrapped(notes_of(subject, layer.table), small)]
        if subject
        else list(_wrapped(context.notes, small))
    )
    height = 2 * _PADDING + _LINE_PIXELS * (len(heading) + len(entries) + len(notes))
    image = Image.new("RGBA", (_LEGEND_WIDTH, height), "white")
    draw, tops = ImageDraw.Draw(image), iter(range(_PADDING, height, _LINE_PIXELS))
    for line in heading:
        draw.text((_PADDING, next(tops)), line, _INK, text)
    for colour, label in entries:
        top = next(tops)
        draw.rectangle((_PADDING, top, _PADDING + 20, top + _TEXT_PIXELS), colour, _INK)
        if layer.drawn and colour == f"#{NO_ESTIMATE_COLOURS[0]}":
            draw.line(
                (_PADDING + 4, top + _TEXT_PIXELS - 1, _PADDING + 15, top + 1),
                f"#{NO_ESTIMATE_COLOURS[1]}",
                2,
            )
        draw.text((_PADDING + 28, top), label.replace("≥", "≧"), _INK, text)  # the font has only the latter
    for line in notes:
        draw.text((_PADDING, next(tops) + 4), line, _INK, small)
    return image


def encoded(image: Image.Image, content_type: str, background: str | None, title: str, notes: str) -> bytes:
    """With no background it stays transparent."""
    if background:
        flat = Image.new("RGB", image.size, background)
        flat.paste(image, mask=image)
        image = flat
    content, texts = io.BytesIO(), PngImagePlugin.PngInfo()
    texts.add_itxt("Title", title)
    texts.add_itxt("Disclaimer", notes)
    options = {
        "PNG": {"pnginfo": texts, "compress_level": 3},
        "JPEG": {"comment": f"{title}. {notes}", "quality": 90, "subsampling": 0},
    }
    image.save(content, FORMATS[content_type], **options[FORMATS[content_type]])
    return content.getvalue()


def _paint(image: Image.Image, subject: Subject, layer: Layer | FeltLayer, view: Viewport) -> None:
    """In strips, which keeps the memory small."""
    felt = felt_map(subject.event.pk) if isinstance(layer, FeltLayer) else None
    for top in range(0, view.height, _STRIP_PIXELS):
        # A painter needs two pixels each way to know their size. What overhangs is cut off.
        bottom = max(min(top + _STRIP_PIXELS, view.height), top + 2)
        lat, lon = view.lat_lon(np.arange(top, bottom), np.arange(max(view.width, 2)))
        if isinstance(layer, Layer):
            painting = paint(subject.report, layer, lat, lon)
        elif felt:
            painting = paint_felt(felt, layer, lat, lon)
        strip = Image.fromarray(painting.pixels)
        strip.putpalette(painting.palette)
        image.paste(strip.convert("RGB"), (0, top), Image.fromarray(painting.pixels != SEA))


def _draw_stations(draw: ImageDraw.ImageDraw, subject: Subject, view: Viewport) -> None:
    """Where they would overprint, those in trouble show, and then the strongest, as on the map page."""
    stations, radius, font = table_of(subject, "stations"), MARKER_PIXELS / 2, _font(_NOTE_PIXELS)
    pixels, states, classes = (
        view.pixels_of(stations.geometries),
        stations.columns["state"],
        stations.columns["intensity_class"],
    )
    seen = np.flatnonzero(
        ((pixels > -radius) & (pixels < np.add([view.width, view.height], radius))).all(axis=1)
    )
    ranks: NDArray = np.array([_rank(*pair) for pair in zip(states[seen], classes[seen], strict=True)], int)
    seen = seen[np.argsort(-ranks, kind="stable")]
    firsts = np.unique(pixels[seen] // MARKER_PIXELS, axis=0, return_index=True)[1]
    for station in seen[np.sort(firsts)][::-1]:
        (x, y), name = pixels[station].tolist(), classes[station]
        draw.circle((x, y), radius - 1, f"#{CLASS_COLOURS.get(name, NO_ESTIMATE_COLOURS[0])}", _INK)
        draw.text(
            (x, y), name or _SIGNS[states[station]], "white" if name in _DARK_CLASSES else _INK, font, "mm"
        )


def _rank(state: str, class_name: str | None) -> int:
    if class_name:
        return scale.CLASSES.index(class_name)
    return -1 if state == "silent" else len(scale.CLASSES)


def _legend_entries(layer: MapLayer) -> list[LegendEntry]:
    entries, grey = (layer.drawn or Layer()).legend()[::-1], f"#{NO_ESTIMATE_COLOURS[0]}"
    if not layer.drawn:
        states = {"not_received": _("Not received"), "rejected": _("Rejected"), "silent": _("Sent nothing")}
        return [*entries, *(LegendEntry(grey, f"{_SIGNS[state]} {label}") for state, label in states.items())]
    return entries if layer.has_responses else [*entries, LegendEntry(grey, _("No estimate"))]


def _wrapped(text: str, font: ImageFont.FreeTypeFont) -> Iterator[str]:
    """Between words, or anywhere in Japanese but before a stop."""
    line = ""
    for piece in re.findall(r"[!-~]{1,30} *|.[、。）]?", text):
        if line and font.getlength((line + piece).rstrip()) > _LEGEND_WIDTH - 2 * _PADDING:
            yield line
            line = ""
        line += piece
    yield line


def _font(pixels: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(JAPANESE_FONT, pixels)
