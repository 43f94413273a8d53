"""How GIS answers leave: their language, their addresses, how long they keep, and how many at a time."""

import tempfile
import threading
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.utils import translation
from django.utils.cache import patch_cache_control, patch_vary_headers

# A report never changes, but its event can be withdrawn, and that must soon show on its files.
NUMBERED_S, LATEST_S = 300, 5
RETRY_S = 10

_AT_A_TIME = 2  # in each web process, which has four threads
_READ_BYTES, _GZIP_WINDOW = 1 << 18, 31
_LOOPBACK = ("127.0.0.1", "localhost")

_turns = threading.BoundedSemaphore(_AT_A_TIME)


class BusyError(Exception):
    pass


class Download:
    """Content that holds one of the process's turns until it is sent or dropped."""

    def __init__(self, make: Callable[[], Iterable[bytes]]) -> None:
        if not _turns.acquire(blocking=False):
            raise BusyError(f"Other large downloads are under way. Try again in {RETRY_S} seconds.")
        self.close = weakref.finalize(self, _turns.release)  # it acts only once
        try:
            self._chunks = iter(make())
        except BaseException:
            self.close()
            raise

    def __iter__(self) -> Iterator[bytes]:
        return self

    def __next__(self) -> bytes:
        return next(self._chunks)


def streamed(
    request: HttpRequest, content_type: str, make: Callable[[], Iterable[bytes]]
) -> HttpResponseBase:
    """For text, which is compressed if the client can take that."""
    is_gzipped = "gzip" in request.headers.get("Accept-Encoding", "")
    chunks = () if request.method == "HEAD" else Download(lambda: _gzipped(make()) if is_gzipped else make())
    response = StreamingHttpResponse(
        chunks, content_type, headers={"Content-Encoding": "gzip"} if is_gzipped else {}
    )
    patch_vary_headers(response, ["Accept-Encoding"])
    return response


def written(
    request: HttpRequest, content_type: str, name: str, write: Callable[[Path], None]
) -> HttpResponseBase:
    """For a format that needs a file. That has no name once it is open, so nothing is left behind."""
    response = StreamingHttpResponse((), content_type)

    def make() -> Iterator[bytes]:
        with tempfile.TemporaryDirectory(prefix="jrisq-export-") as folder:
            write(path := Path(folder, name))
            response["Content-Length"] = path.stat().st_size
            chunks = _read(path)
            next(chunks)
            return chunks

    if request.method != "HEAD":
        response.streaming_content = Download(make)
    return response


def kept_for(response: HttpResponseBase, seconds: int) -> HttpResponseBase:
    patch_cache_control(response, public=True, max_age=seconds)
    return response


def reader_language(request: HttpRequest, asked_for: str) -> AbstractContextManager:
    """From the address, or else the client's wish. Never from the cookie, which a shared cache ignores."""
    without_cookies = HttpRequest()
    without_cookies.META = request.META
    is_known = asked_for in dict(settings.LANGUAGES)
    return translation.override(
        asked_for if is_known else translation.get_language_from_request(without_cookies)
    )


def site_address(request: HttpRequest) -> str:
    """The operator's public one where that is set, whatever a proxy passes on as the host."""
    if urlsplit(settings.JRISQ_SITE_URL).hostname in _LOOPBACK:
        return request.build_absolute_uri("/").rstrip("/")
    return settings.JRISQ_SITE_URL


def _read(path: Path) -> Iterator[bytes]:
    """The first chunk is empty, and opens the file."""
    with path.open("rb") as file:
        yield b""
        while chunk := file.read(_READ_BYTES):
            yield chunk


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """At the quickest level: Django's own would take longer than making the content."""
    packer = zlib.compressobj(1, wbits=_GZIP_WINDOW)
    yield from filter(None, map(packer.compress, chunks))
    yield packer.flush()
