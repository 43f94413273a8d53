"""One address for both services."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt

from hazard.formats.values import shown

from .._files.sending import RETRY_S, BusyError, reader_language
from . import wfs, wms
from .context import Context, xml_response
from .parameters import OwsError, Parameters
from .posted import posted_parameters

_SERVICES = {"WMS": wms.OPERATIONS, "WFS": wfs.OPERATIONS}
_METHODS = ("GET", "HEAD", "POST")


@csrf_exempt  # nothing here changes anything
def ows(request: HttpRequest) -> HttpResponseBase:
    pairs = [(name, value) for name, values in request.GET.lists() for value in values]
    service = "WFS" if request.method == "POST" else _service_of(Parameters(pairs))
    try:
        if request.method not in _METHODS:
            raise OwsError("Use GET, or POST for the WFS.", "", "OperationNotSupported", 405)
        parameters = Parameters(pairs + (posted_parameters(request) if request.method == "POST" else []))
        service = _service_of(parameters)
        with reader_language(request, parameters.get("LANG").lower()):
            response = _answer(request, parameters, service)
    except OwsError as error:
        response = _exception_report(error, service)
    except BusyError as error:
        response = _exception_report(OwsError(str(error), "", "NoApplicableCode", 503), service)
        response["Retry-After"] = RETRY_S
    response["Access-Control-Allow-Origin"] = "*"  # it is all public, and web maps elsewhere may read it
    return response


def _service_of(parameters: Parameters) -> str:
    """WMS requests need not name theirs."""
    is_of_wfs = parameters.get("REQUEST").lower() in {
        name.lower() for name in wfs.OPERATIONS.keys() - wms.OPERATIONS
    }
    return parameters.get("SERVICE").upper() or ("WFS" if is_of_wfs else "WMS")


def _answer(request: HttpRequest, parameters: Parameters, service: str) -> HttpResponseBase:
    operations = _SERVICES[parameters.choice("SERVICE", _SERVICES, service)]
    # Someone who opens the bare address sees what it offers.
    asked = parameters.required("REQUEST") if parameters.get("SERVICE") else parameters.get("REQUEST")
    for name, operation in operations.items():
        if name.lower() == (asked or "GetCapabilities").lower():
            return operation(Context.of(request, parameters))
    text = f"This {service} is read-only. It has {', '.join(operations)}; not '{shown(asked)}'."
    raise OwsError(text, shown(asked), "OperationNotSupported")


def _exception_report(error: OwsError, service: str) -> HttpResponse:
    response = xml_response(
        "wms_exception.xml" if service == "WMS" else "wfs_exception.xml", {"error": error}
    )
    response.status_code, response["Cache-Control"] = error.status, "no-store"
    response._has_been_logged = True  # "busy" is an answer, not a fault
    if error.status == 405:
        response["Allow"] = ", ".join(_METHODS)
    return response
