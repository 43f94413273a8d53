"""A report's intensity as one small picture, with borders and names, for phones and paper."""

import io

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from hazard.events.models import Kind, kind_label
from hazard.events.reports.keeping import kept_with_the_report
from hazard.events.reports.situation import Situation, situation_of
from hazard.events.reports.wording import class_label
from hazard.inventory.places import areas_by_code
from hazard.inventory.territory import Territory
from hazard.science import scale

from .basemap import Frame, shapes
from .emphasis import emphasised
from .framing import around, epicentre_of, fault_outline_of, frame_of, labelled_towns
from .labelling import Labeller
from .layers import Layer
from .mercator import from_unit, to_unit
from .painting import SEA, cells_under, paint
from .palette import BORDER_COLOUR, CLASS_COLOURS, INK_COLOUR

SIDE_PIXELS = 720

_MUNICIPALITIES_UP_TO_DEGREES, _AROUND_OWN_AREA_DEGREES = 2.0, 0.3
_MARGIN = 1.08
_STATIONS_FIRST, _STATIONS = 3, 24  # the strongest, of which the first come before the towns' names
_DARK_CLASSES = ("3", "6+", "7")  # the classes whose colours need white text
_GREYS = 6
_FEW_TOWNS = 8


class _View:
    """A square of Web Mercator around a frame."""

    def __init__(self, frame: Frame) -> None:
        (west, east), (south, north) = to_unit([frame.south, frame.north], [frame.west, frame.east])
        self._side = max(east - west, south - north) * _MARGIN
        self._left, self._top = (west + east - self._side) / 2, (south + north - self._side) / 2
        self.is_close = self._side * 360 <= _MUNICIPALITIES_UP_TO_DEGREES

    def pixel_centres(self) -> tuple[NDArray, NDArray]:
        offsets = (np.arange(SIDE_PIXELS) + 0.5) / SIDE_PIXELS * self._side
        return from_unit(self._left + offsets, self._top + offsets)

    def pixel_of(self, lat: float, lon: float) -> tuple[float, float]:
        x, y = to_unit(lat, lon)
        return float(x - self._left) / self._side * SIDE_PIXELS, float(
            y - self._top
        ) / self._side * SIDE_PIXELS


@kept_with_the_report(most=128)
def render_picture(situation: Situation, kind: str, language: str) -> bytes:
    """Around the strongest shaking, or the reader's area. `language`, the active one, is for the cache."""
    report = situation.report
    view = _View(_not_too_close(frame_of(situation)))
    painting = paint(report, Layer(), *view.pixel_centres())
    pixels, palette, opacities = emphasised(painting)
    opacities[SEA] = 1
    on_white = 255 - (255 - np.frombuffer(palette, np.uint8).reshape(-1, 3)) * opacities[:, None]
    colours = on_white.round().astype(np.uint8)[pixels]
    codes = report.grid.municipality_codes
    is_own = np.array(list(map(situation.territory.holds, codes.tolist())))
    cells = cells_under(report.grid, *view.pixel_centres())
    towns = report.grid.municipality_number_of(cells)
    is_land = cells >= 0
    _draw_borders(colours, np.where(is_land, codes.astype(int)[towns], 0), view)
    if not situation.territory.is_nation:
        _draw_outline(colours, is_land & is_own[towns])
    image = Image.fromarray(colours)
    _draw_marks(Labeller(ImageDraw.Draw(image), SIDE_PIXELS), situation, view, kind)
    png = io.BytesIO()
    image.quantize(palette=_palette(on_white), dither=Image.Dither.NONE).save(png, "PNG")
    return png.getvalue()


def _palette(map_colours: NDArray) -> Image.Image:
    """The legend's colours exactly, and those of borders, stations and the edges of letters."""
    marks = np.frombuffer(
        bytes.fromhex("".join([BORDER_COLOUR, INK_COLOUR, *CLASS_COLOURS.values()])), np.uint8
    )
    greys = np.linspace(0, 255, _GREYS).repeat(3)
    colours = [map_colours.round().ravel(), ((map_colours + marks[:3]) / 2).ravel(), marks, greys]
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.concatenate(colours).astype(np.uint8).tobytes())
    return palette


def _not_too_close(frame: Frame) -> Frame:
    middle = (frame.south + frame.north) / 2, (frame.west + frame.east) / 2
    return frame.joined(around(*middle, _AROUND_OWN_AREA_DEGREES))


def _draw_borders(colours: NDArray, codes: NDArray, view: _View) -> None:
    border = np.frombuffer(bytes.fromhex(BORDER_COLOUR), np.uint8)
    if view.is_close:
        edge = _edges(codes)
        colours[edge] = colours[edge] // 2 + border // 2
    colours[_edges(codes // 1000)] = border


def _draw_outline(colours: NDArray, is_inside: NDArray) -> None:
    edge = _edges(is_inside)
    for _pass in range(2):
        edge |= _edges(edge)
    colours[edge] = np.frombuffer(bytes.fromhex(INK_COLOUR), np.uint8)


def _edges(values: NDArray) -> NDArray:
    is_edge = np.zeros(values.shape, bool)
    is_edge[1:] |= values[1:] != values[:-1]
    is_edge[:, 1:] |= values[:, 1:] != values[:, :-1]
    return is_edge


def _draw_marks(labeller: Labeller, situation: Situation, view: _View, kind: str) -> None:
    report = situation.report
    for ring in fault_outline_of(report):
        labeller.outline([view.pixel_of(*corner) for corner in ring])
    words = [] if kind == Kind.LIVE else [kind_label(kind)]
    if report.is_preliminary:
        words.append(_("Preliminary"))
    if words:  # a picture gets passed on without its page
        labeller.in_the_corner(" · ".join(words).upper(), is_large=True)
    if kind == Kind.ARCHIVE:
        labeller.in_the_corner(_("Estimated on today's stock. Not a report made at the time."))
    else:
        labeller.in_the_corner(_("Estimated intensity"))
    areas = areas_by_code()
    named = shapes()
    worst = labelled_towns(situation)
    if len(situation.worst_towns) < _FEW_TOWNS:  # the picture then shows mostly its neighbours
        worst = list(dict.fromkeys([*worst, *labelled_towns(situation_of(report, Territory()))]))
    stations = _strongest_stations(situation)
    if epicentre := epicentre_of(report):
        labeller.cross(view.pixel_of(*epicentre))
    for silent in situation.silent_stations[:_STATIONS_FIRST]:
        labeller.station(
            view.pixel_of(silent.lat, silent.lon), "?", f"#{INK_COLOUR}", "yellow", must_show=True
        )
    _draw_stations(labeller, view, stations[:_STATIONS_FIRST], must_show=True)
    labeller.towns([(areas[code].short_name, view.pixel_of(*named[code].label)) for code in worst])
    _draw_stations(labeller, view, stations[_STATIONS_FIRST:])
    others = [code for code in named if len(code) == (5 if view.is_close else 2) and report.has_area(code)]
    for code in [*(code for code in situation.territory.codes if len(code) == 5), *others]:
        if code not in worst:
            labeller.name(view.pixel_of(*named[code].label), areas[code].short_name)


def _strongest_stations(situation: Situation) -> list[tuple[float, float, float]]:
    """The intensity and position of those in the reader's area."""
    stations = situation.report.estimate.stations
    towns = situation.report.towns_at(stations["lat"], stations["lon"])
    columns = (stations[name] for name in ("precision", "intensity", "lat", "lon"))
    observed = [
        (intensity, lat, lon)
        for town, precision, intensity, lat, lon in zip(towns, *columns, strict=True)
        if precision != "lower_bound" and situation.territory.holds(town)
    ]
    return sorted(observed, reverse=True)[:_STATIONS]


def _draw_stations(
    labeller: Labeller, view: _View, stations: list[tuple[float, float, float]], *, must_show: bool = False
) -> None:
    for intensity, lat, lon in reversed(stations) if must_show else stations:  # the strongest ends on top
        name = scale.class_of(intensity)
        ink = "white" if name in _DARK_CLASSES else "black"
        labeller.station(
            view.pixel_of(lat, lon), class_label(name), f"#{CLASS_COLOURS[name]}", ink, must_show=must_show
        )
