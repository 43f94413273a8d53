"""Sends a reader who came by plain HTTP to the site's https address."""

import logging
from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.http.request import split_domain_port

from .secret_key import check_secret_key

_logger = logging.getLogger(__name__)


class HttpsRedirect:
    """Only when the proxy says `http`. A POST is served: it has been sent, and a feed may not follow."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        site = urlsplit(settings.JRISQ_SITE_URL)
        if site.scheme != "https":
            raise MiddlewareNotUsed
        self._get_response, self._host = get_response, site.hostname
        for fault in check_secret_key():  # once, as a public site starts
            _logger.warning("%s %s", fault.msg, fault.hint)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if (
            request.META.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip() == "http"
            and request.method in ("GET", "HEAD")
            and split_domain_port(request.META.get("HTTP_HOST", ""))[0] == self._host
        ):
            return HttpResponsePermanentRedirect(settings.JRISQ_SITE_URL + request.get_full_path())
        return self._get_response(request)
