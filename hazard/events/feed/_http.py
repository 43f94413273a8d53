"""Downloads from the host that the operator named, and from no other."""

import time
import urllib.request
from collections.abc import Mapping
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urljoin, urlsplit

from hazard.formats.text import MAX_BYTES

_SILENCE_S, _WHOLE_S = 15, 60
_HEADERS = {"User-Agent": "jrisq", "Accept-Encoding": "gzip"}  # the readers unpack it


class DownloadError(Exception):
    def __init__(self, cause: str, retry_after_s: float = 0, *, is_the_hosts: bool = True) -> None:
        super().__init__(cause)
        self.retry_after_s, self.is_the_hosts = retry_after_s, is_the_hosts


class Download(NamedTuple):
    content: bytes
    validators: dict[str, str]  # headers that ask for it only if it has changed


def on_host_of(base: str, link: str) -> str:
    """JMA's feed lists http links even when it is read over https, so the feed's own scheme is kept."""
    own, linked = urlsplit(base), urlsplit(urljoin(base, link))
    if linked.netloc.lower() != own.netloc.lower() or linked.scheme not in ("http", "https"):
        raise ValueError("it is on another host than the feed")
    return linked._replace(scheme="https" if "https" in (own.scheme, linked.scheme) else "http").geturl()


class _SameHost(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: Any, file: Any, code: int, text: str, headers: Any, url: str) -> Any:
        return super().redirect_request(request, file, code, text, headers, on_host_of(request.full_url, url))


def download(url: str, validators: Mapping[str, str] | None = None) -> Download | None:
    """None if it has not changed."""
    try:
        request = urllib.request.Request(url, headers={**_HEADERS, **(validators or {})})
        with urllib.request.build_opener(_SameHost).open(request, timeout=_SILENCE_S) as response:
            names = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
            return Download(
                _body(response), {k: v for k, name in names.items() if (v := response.headers[name])}
            )
    except HTTPError as error:
        error.close()
        if error.code == HTTPStatus.NOT_MODIFIED and validators:
            return None
        wait = error.headers.get("Retry-After", "")
        is_the_hosts = error.code in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
        raise DownloadError(
            f"HTTP {error.code}", float(wait) if wait.isdecimal() else 0, is_the_hosts=is_the_hosts
        ) from None
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadError(
            str(getattr(error, "reason", error)), is_the_hosts=isinstance(error, OSError)
        ) from None


def _body(response: Any) -> bytes:
    content, deadline = bytearray(), time.monotonic() + _WHOLE_S
    while len(content) <= MAX_BYTES and (chunk := response.read1(1 << 16)):
        content += chunk
        if time.monotonic() > deadline:
            raise TimeoutError(f"it took over {_WHOLE_S} s")
    return bytes(content)
