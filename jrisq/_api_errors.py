"""Under /api/, the errors that no view answers are JSON too."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = "The request is malformed, has too many fields, or names a host that is not this site's."
    return _for_a_program(request, cause, 400) or defaults.bad_request(request, exception)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    cause = "No route has this path. /api/v1/docs/ lists them."
    return _for_a_program(request, cause, 404) or defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    cause = "The server failed. Its log has the cause."
    return _for_a_program(request, cause, 500) or defaults.server_error(request)


def _for_a_program(request: HttpRequest, cause: str, status: int) -> JsonResponse | None:
    return JsonResponse({"detail": cause}, status=status) if request.path.startswith("/api/") else None
