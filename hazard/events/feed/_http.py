"""Downloads the feed and its telegrams, which are small and must come quickly."""

import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, NamedTuple

from hazard.formats.text import MAX_BYTES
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


def _body(response: Any) -> bytes:
    content, deadline = bytearray(), time.monotonic() + _WHOLE_S
    while len(content) <= MAX_BYTES and (chunk := response.read1(1 << 16)):
        content += chunk
        if time.monotonic() > deadline:
            raise TimeoutError(f"it took over {_WHOLE_S} s")
    return bytes(content)
