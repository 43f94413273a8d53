"""Reads the XML that clients send. They differ in their namespaces, so only local names count."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from .parameters import OwsError

MOST_BYTES = 1 << 16

_DEEPEST = 64


def parse(content: str | bytes, locator: str) -> Element:
    if len(content) > MOST_BYTES:
        raise OwsError(f"{locator} is longer than {MOST_BYTES:,} bytes.", locator, "OperationParsingFailed")
    try:
        root = ElementTree.fromstring(content, forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as error:
        raise OwsError(
            f"{locator} is not plain, well-formed XML: {error}", locator, "OperationParsingFailed"
        ) from None
    level = [root]
    for _ in range(_DEEPEST):
        level = [child for element in level for child in element]
    if level:
        raise OwsError(f"{locator} nests deeper than {_DEEPEST} elements.", locator, "OperationParsingFailed")
    return root


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def text_of(element: Element) -> str:
    return (element.text or "").strip()


def named(element: Element, *names: str) -> list[Element]:
    """At any depth."""
    return [each for each in element.iter() if name_of(each) in names]


def unprefixed(name: str) -> str:
    """Of a type or a property, which may come as jrisq:stations/jrisq:code."""
    return name.strip().rpartition("/")[2].rpartition(":")[2]
