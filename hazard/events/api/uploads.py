"""What the routes that take a file share."""

from dataclasses import asdict

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import UnreadablePostError
from rest_framework.exceptions import ParseError, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response

from hazard.formats.records import FormatError
from hazard.formats.text import MAX_BYTES
from hazard.runtime.bodies import FORM_BYTES, bound_body, is_multipart


def posted_content(request: Request) -> bytes:
    """It raises RequestDataTooBig, unread where the length is declared."""
    try:
        bound_body(request._request, MAX_BYTES + FORM_BYTES * is_multipart(request))
        if not is_multipart(request):
            return request.body
        files = [file for _, named in request.FILES.lists() for file in named]
    except UnreadablePostError:
        raise FormatError("the body was cut short, or its chunks are malformed") from None
    except (ParseError, UnsupportedMediaType, TooManyFieldsSent, TooManyFilesSent) as error:
        raise FormatError(f"the form cannot be read: {error}") from None
    if len(files) != 1:
        raise FormatError(f"a form must carry exactly one file, not {len(files)}")
    if files[0].size > MAX_BYTES:
        raise RequestDataTooBig
    return files[0].read()


def refusal(cause: str, rejected: tuple = (), status_code: int = 400) -> Response:
    body = {"detail": f"Nothing was stored: {cause}", "accepted": 0, "rejected": list(map(asdict, rejected))}
    return Response(body, status_code)


def too_large() -> Response:
    return refusal(f"it is larger than the limit of {MAX_BYTES >> 20} MB", status_code=413)
