"""Downloads listings and telegrams, which are small and must come quickly."""

import json
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, NamedTuple

from hazard.formats.jma import parse_xml
from hazard.formats.records import FormatError
from hazard.formats.text import MAX_BYTES, decode
from hazard.runtime.http import DownloadError, opened, validators_of

_SILENCE_S, _WHOLE_S = 15, 60


class Download(NamedTuple):
    content: bytes
    validators: dict[str, str]


def download(url: str, validators: Mapping[str, str] | None = None) -> Download | None:
    """None if it has not changed. It may come gzipped, which the readers unpack."""
    try:
        with opened(url, {"Accept-Encoding": "gzip", **(validators or {})}, _SILENCE_S) as response:
            return Download(_body(response), validators_of(response))
    except DownloadError as error:
        if error.status == HTTPStatus.NOT_MODIFIED and validators:
            return None
        raise


def ask(
    url: str, headers: Mapping[str, str] | None = None, method: str = "GET", document: object = None
) -> bytes:
    """The body of an API's answer. `document` is sent as JSON."""
    headers = {"Accept-Encoding": "gzip", **(headers or {})}
    body = None
    if document is not None:
        headers["Content-Type"] = "application/json"
        body = json.dumps(document).encode()
    with opened(url, headers, _SILENCE_S, method=method, body=body) as response:
        return _body(response)


def download_telegram(url: str, headers: Mapping[str, str] | None = None) -> bytes:
    """One that is cut short, or is some other page, counts as not having arrived."""
    content = ask(url, headers)
    try:
        if parse_xml(decode(content)).tag.rpartition("}")[2] != "Report":
            raise FormatError("it is not a telegram")
    except FormatError as error:
        raise DownloadError(str(error), is_the_hosts=False) from None
    return content


def _body(response: Any) -> bytes:
    content, deadline = bytearray(), time.monotonic() + _WHOLE_S
    while len(content) <= MAX_BYTES and (chunk := response.read1(1 << 16)):
        content += chunk
        if time.monotonic() > deadline:
            raise TimeoutError(f"it took over {_WHOLE_S} s")
    return bytes(content)
