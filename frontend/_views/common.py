import gzip
from functools import lru_cache

from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.utils.cache import patch_cache_control, patch_vary_headers

from hazard.events.models import Report
from hazard.events.reports.published import PublishedReport, open_report
from hazard.events.reports.situation import Situation, situation_of
from hazard.inventory.territory import Territory
from hazard.runtime.inputs import faults_in

_YEAR_S, _GRACE_S = 365 * 24 * 3600, 3


def report_or_404(event_id: int, number: int, *, may_linger: bool = False) -> PublishedReport:
    """With `may_linger` it asks the database nothing, and can give one that has since been thinned."""
    find = _report_id if may_linger else _report_id.__wrapped__
    try:
        return open_report(find(event_id, number))
    except Report.DoesNotExist:
        raise Http404("No such report") from None


def territory_or_404(text: str) -> Territory:
    try:
        return Territory.from_text(text)
    except ValueError as error:
        raise Http404(str(error)) from None


def asked_territory(request: HttpRequest) -> Territory:
    """The area in the address. A file with none is the nation's, whatever the site's default."""
    return territory_or_404(",".join(request.GET.getlist("region")))


def situation_or_404(request: HttpRequest, event_id: int, number: int) -> Situation:
    territory = asked_territory(request)
    return situation_of(report_or_404(event_id, number), territory)


@lru_cache(maxsize=256)
def _report_id(event_id: int, number: int) -> int:
    return Report.objects.values_list("pk", flat=True).get(event_id=event_id, number=number)


def bad_request(form: Form, if_no_fault: str = "") -> HttpResponse:
    """For a tile or a file, which has no page to show the form's faults on."""
    return HttpResponseBadRequest("\n".join(faults_in(form)) or if_no_fault, "text/plain; charset=utf-8")


def refusal(text: str, status: int, headers: dict[str, str] | None = None) -> HttpResponse:
    """In plain text, for a file that cannot be given."""
    response = HttpResponse(text + "\n", "text/plain; charset=utf-8", status, headers=headers)
    response["Cache-Control"] = "no-store"
    response._has_been_logged = True  # "busy" is an answer, not a fault
    return response


def cached_for_good(response: HttpResponse) -> HttpResponse:
    patch_cache_control(response, public=True, max_age=_YEAR_S, immutable=True)
    return response


def shared_briefly(
    response: HttpResponse,
    seconds: int = 1,
) -> HttpResponse:
    """A proxy may give one copy of a page to a crowd, and go on doing so while it fetches the next."""
    patch_cache_control(response, public=True, max_age=0, s_maxage=seconds, stale_while_revalidate=_GRACE_S)
    patch_vary_headers(response, ["Cookie"])  # which may choose the language
    return response


def gzipped_response(request: HttpRequest, compressed: bytes, content_type: str) -> HttpResponse:
    """For what is compressed once and sent often."""
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        response = HttpResponse(compressed, content_type, headers={"Content-Encoding": "gzip"})
    else:
        response = HttpResponse(gzip.decompress(compressed), content_type)
    patch_vary_headers(response, ["Accept-Encoding"])
    return response
