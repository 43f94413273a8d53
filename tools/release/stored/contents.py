"""Reads an answer of any format into plain values and arrays, free of how it was packed."""

import csv
import json
import re
import tempfile
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyogrio.raw
import shapely
from django.contrib.gis.gdal import GDALRaster
from PIL import Image

from .exchanges import Exchange


def content_of(exchange: Exchange) -> Any:
    """Of a picture or a PDF, whose lettering depends on the libraries, only the size or the kind counts."""
    body = exchange.body
    match exchange.media_type:
        case "application/json" | "application/geo+json" | "text/html":
            return json.loads(body)
        case "text/csv":
            return _columns(body)
        case "image/png":
            image = Image.open(BytesIO(body))
            return _pixels(image) if "/tiles/" in exchange.question.target else list(image.size)
        case "image/tiff":
            raster = GDALRaster(body)
            bands = {band.description: band.data() for band in raster.bands}
            return {"geotransform": raster.geotransform, "bands": bands}
        case "application/geopackage+sqlite3":
            return _layers(body)
        case "application/vnd.google-earth.kml+xml":
            return _placemarks(body)
        case "application/pdf":
            return body[:5].decode()
    return body.decode()


def _columns(body: bytes) -> dict[str, list[Any]]:
    """By heading, so that a column may be added anywhere."""
    headings, *rows = csv.reader(StringIO(body.decode("utf-8-sig"), newline=""))
    columns: dict[str, list[Any]] = {heading: [] for heading in headings}
    for row in rows:
        for heading, text in zip(headings, row, strict=True):
            columns[heading].append(_number_or_text(text))
    return columns


def _number_or_text(text: str) -> float | str:
    """A code, which is long or starts with a zero, stays text, so that it must match exactly."""
    if re.fullmatch(r"0\d+|\d{5,}", text):
        return text
    try:
        return float(text)
    except ValueError:
        return text


def _pixels(image: Image.Image) -> np.ndarray:
    """One number for each pixel. A transparent pixel has no colour."""
    channels = np.array(image.convert("RGBA"))
    channels[channels[..., 3] == 0] = 0
    return channels.view(np.uint32)[..., 0]


def _layers(body: bytes) -> dict[str, Any]:
    layers = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "answer.gpkg")
        path.write_bytes(body)
        for name, _ in pyogrio.list_layers(path):
            about, _, geometries, columns = pyogrio.raw.read(path, layer=name, datetime_as_string=True)
            layers[name] = {field: own.tolist() for field, own in zip(about["fields"], columns, strict=True)}
            layers[name]["bounds"] = shapely.bounds(shapely.from_wkb(geometries))
    return layers


def _placemarks(body: bytes) -> dict[str, list[Any]]:
    """The placemarks' values, by field."""
    columns: dict[str, list[Any]] = {}
    for value in ElementTree.fromstring(body).iterfind(".//{*}SimpleData"):
        columns.setdefault(value.attrib["name"], []).append(_number_or_text(value.text or ""))
    return columns
