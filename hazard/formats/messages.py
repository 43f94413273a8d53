"""Recognises a file of observations by its content."""

from . import jma, observations, waveforms
from .records import FormatError, Message
from .text import decode, parse_json


def read_message(content: bytes) -> Message:
    """Reads the product's CSV or JSON, or a JMA telegram as XML or JSON."""
    text = decode(content)
    if waveforms.is_waveform(text):
        raise FormatError("it is a waveform: send its intensity, which `jrisq waveform` gives")
    first_character = text.lstrip()[0]
    if first_character == "<":
        return jma.read_xml(text)
    if first_character not in "[{":
        return observations.read_csv(text)
    document = parse_json(text)
    if isinstance(document, list):
        return observations.read_json(document)
    if "Control" in document or "Head" in document:
        return jma.read_json(document)
    if isinstance(document.get("observations"), list):
        return observations.read_json(document["observations"])
    if "intensity" in document:
        return observations.read_json([document])
    raise FormatError("the JSON is neither a list of observations nor one of JMA's telegrams")
