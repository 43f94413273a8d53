"""Django's handler, with a short way for a flood of questionnaires.

Finding the view and passing the middleware take longer than those views do. In a rush, the middleware is
therefore asked once a second what it does for each kind of reader, and that is applied to their answers. The
views use no session, login or CSRF token. Whatever is out of the ordinary takes the long way.
"""

import io
import re
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from functools import lru_cache
from http import HTTPStatus
from typing import Any, NamedTuple

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, HttpResponseBase
from django.urls import ResolverMatch, re_path, resolve
from django.utils import translation

from hazard.runtime.bodies import FORM_BYTES
from hazard.runtime.rush import Rush, SharedInARush

_Environ = dict[str, Any]
_Headers = list[tuple[str, str]]

_ROUTES = re.compile(
    r"(?:/api/v1)?/events/\d+/(?:survey|responses)/|/survey/(?:receipt/(?P<token>[\w.-]+)/)?", re.ASCII
)
# All that the middleware reads of these requests, with the language's cookie.
_OF_THE_READER = (
    "HTTP_HOST",
    "wsgi.url_scheme",
    "HTTP_X_FORWARDED_PROTO",
    "HTTP_ACCEPT_LANGUAGE",
    "QUERY_STRING",
)

urlpatterns = [re_path("", lambda request: HttpResponse(status=HTTPStatus.NO_CONTENT))]  # of the probe


class _Treatment(NamedTuple):
    """What the middleware does for one kind of reader."""

    language: str
    headers: _Headers


class _Answer(NamedTuple):
    status: str
    headers: _Headers
    content: bytes


class ExpressHandler(WSGIHandler):
    def __init__(self) -> None:
        super().__init__()
        self._rush = Rush()
        self._treatments: SharedInARush[_Treatment | None] = SharedInARush()

    def __call__(self, environ: _Environ, start_response: Callable) -> Iterable[bytes]:
        route = _ROUTES.fullmatch(environ["PATH_INFO"])
        if route and _is_small_and_plain(environ) and self._rush.count_one():
            body = io.BytesIO(environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0)))
            environ["wsgi.input"] = body
            with suppress(Exception):  # the long way meets it again, and knows how to answer and log it
                if answer := self._by_the_short_way(WSGIRequest(environ), route):
                    start_response(answer.status, answer.headers)
                    return [answer.content]
            body.seek(0)
        return super().__call__(environ, start_response)

    def _by_the_short_way(self, request: WSGIRequest, route: re.Match) -> _Answer | None:
        """None for a refusal. Trying again is harmless, since the same answers count once."""
        reader = (*map(request.META.get, _OF_THE_READER), request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME))
        if not (treatment := self._treatments.get(reader, lambda: self._treatment_of(request))):
            return None
        translation.activate(treatment.language)
        response = _call_the_view(request, route)
        if response.status_code >= HTTPStatus.BAD_REQUEST:
            return None
        content = response.content
        return _Answer(
            f"{response.status_code} {response.reason_phrase}",
            [*_headers_of(response), *treatment.headers, ("Content-Length", str(len(content)))],
            content,
        )

    def _treatment_of(self, request: WSGIRequest) -> _Treatment | None:
        """Passes an empty answer through the middleware. None if that turns such a reader away."""
        probe = WSGIRequest(request.META | {"REQUEST_METHOD": "GET", "CONTENT_LENGTH": ""})
        probe.urlconf = __name__
        with closing(self.get_response(probe)) as response:
            if response.status_code != HTTPStatus.NO_CONTENT:
                return None
            del response["Content-Type"]
            return _Treatment(probe.LANGUAGE_CODE, _headers_of(response))


def _is_small_and_plain(environ: _Environ) -> bool:
    length = environ.get("CONTENT_LENGTH") or "0"
    return (
        environ["REQUEST_METHOD"] in ("GET", "POST")
        and not (environ.get("HTTP_TRANSFER_ENCODING") or environ.get("SCRIPT_NAME"))
        and length.isdecimal()
        and int(length) <= FORM_BYTES
    )


def _call_the_view(request: WSGIRequest, route: re.Match) -> HttpResponse:
    if token := route["token"]:  # every receipt has its own address, and all have one view
        response = _resolved(request.path_info[: route.start("token")] + "-/").func(request, token=token)
    else:
        match = _resolved(request.path_info)
        response = match.func(request, **match.kwargs)
    return response.render() if hasattr(response, "render") else response


@lru_cache(maxsize=64)
def _resolved(path: str) -> ResolverMatch:
    return resolve(path, settings.ROOT_URLCONF)


def _headers_of(response: HttpResponseBase) -> _Headers:
    return [
        *(header for header in response.items() if header[0] != "Content-Length"),
        *(("Set-Cookie", cookie.OutputString()) for cookie in response.cookies.values()),
    ]
