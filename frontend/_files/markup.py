"""Text in XML."""

import html
import re
from typing import Any

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """XML cannot hold some characters, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)


def escaped(value: Any) -> str:
    return html.escape(legal(value)) if isinstance(value, str) else str(value)
