"""JMA's Atom feed, which lists its telegrams."""

import re
from datetime import datetime
from typing import NamedTuple

from . import values
from .jma import TITLES, parse_xml
from .records import FormatError
from .text import decode

_ATOM = "{http://www.w3.org/2005/Atom}"
_READ_TYPES = re.compile(r"VXSE(51|52|53|61|62)|VTSE41")


class Entry(NamedTuple):
    url: str
    issued_at: datetime


class Listing(NamedTuple):
    updated_at: datetime
    entries: list[Entry]


def read_feed(content: bytes) -> Listing:
    """Only the telegrams that are read. An entry with no usable time takes the feed's."""
    feed = parse_xml(decode(content))
    if feed.tag != f"{_ATOM}feed":
        raise FormatError("it is not an Atom feed")
    listing = Listing(values.time("updated", feed.findtext(f"{_ATOM}updated", "")), [])
    for entry in feed.iterfind(f"{_ATOM}entry"):
        link = entry.find(f"{_ATOM}link[@href]")
        url = ("" if link is None else link.attrib["href"]).strip()
        if _READ_TYPES.search(url) or entry.findtext(f"{_ATOM}title", "").strip() in TITLES:
            try:
                issued_at = values.time("updated", entry.findtext(f"{_ATOM}updated", ""))
            except FormatError:
                issued_at = listing.updated_at
            listing.entries.append(Entry(url, issued_at))
    return listing
