"""Bounds on a request's body, whether or not it declares its length."""

from tempfile import SpooledTemporaryFile

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, UnreadablePostError
from gunicorn.http.errors import ParseException

FORM_BYTES = 1 << 16

_IN_MEMORY_BYTES = 1 << 20


def declared_bytes(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        return 0  # and Django reads none of it


def is_chunked(request: HttpRequest) -> bool:
    return "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "").lower()


def is_multipart(request: HttpRequest) -> bool:
    return request.META.get("CONTENT_TYPE", "").lower().startswith("multipart/")


def bound_body(request: HttpRequest, limit_bytes: int) -> None:
    """It raises RequestDataTooBig. A chunked body, which Django takes for empty, becomes an ordinary one."""
    if declared_bytes(request) > limit_bytes:
        raise RequestDataTooBig
    if not is_chunked(request):
        return
    spool = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115  (it lives as long as the request)
    while piece := _read(request, min(FORM_BYTES, limit_bytes + 1 - spool.tell())):
        spool.write(piece)
        if spool.tell() > limit_bytes:
            spool.close()
            raise RequestDataTooBig
    del request.META["HTTP_TRANSFER_ENCODING"]
    request.META["CONTENT_LENGTH"], request._stream = str(spool.tell()), spool
    spool.seek(0)


def _read(request: HttpRequest, byte_count: int) -> bytes:
    try:
        return request.META["wsgi.input"].read(byte_count)
    except (OSError, ParseException) as error:
        raise UnreadablePostError(*error.args) from error
