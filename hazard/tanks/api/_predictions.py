from collections.abc import Callable
from functools import partial

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response

from hazard.events.api.authentication import PrivateView
from hazard.events.api.paging import PrivateList

from ..documents import explained, find_prediction, headline_document
from ..models import VIEW_PERMISSION, Earthquake
from ..observed import observed_motion
from ..outcomes import Outcome, envelope_outcome, read_earthquake, scenario_outcome
from ..stock import Stock, current_stock
from . import _prediction_schemas as schemas

_SITE = OpenApiParameter("site", str, many=True, explode=True, description="Only these. Default: all")
_SOURCE: dict[str, dict[str, float]] = {
    "lat": {"minimum": -90, "maximum": 90, "example": 41.78},
    "lon": {"minimum": -1080, "maximum": 1080, "example": 144.08},
    "magnitude": {"minimum": 0, "maximum": 10, "example": 8},
    "depth_km": {"minimum": 0, "maximum": 800, "example": 45},
}


def _source_parameter(name: str) -> OpenApiParameter:
    return OpenApiParameter(name, {"type": "number"} | _SOURCE[name], required=name != "depth_km")


class _TankView(PrivateView):
    permission = VIEW_PERMISSION


class Scenario(_TankView):
    @extend_schema(parameters=[*map(_source_parameter, _SOURCE), _SITE], responses=schemas.TankOutcome)
    def get(self, request: Request) -> Response:
        """What an earthquake would do, with today's levels. Nothing is stored."""
        try:
            earthquake = read_earthquake(*(request.query_params.get(name, "") for name in _SOURCE))
        except ValueError as error:
            raise ParseError(str(error)) from None
        return _at_the_sites_asked_for(request, partial(scenario_outcome, earthquake))


class Envelope(_TankView):
    @extend_schema(parameters=[_SITE], responses=schemas.TankOutcome)
    def get(self, request: Request) -> Response:
        """The worst that the greatest earthquake of any zone would do."""
        return _at_the_sites_asked_for(request, envelope_outcome)


class Earthquakes(_TankView, PrivateList):
    @extend_schema(operation_id="tanks_earthquakes_retrieve", responses=schemas.TankEarthquake(many=True))
    def get(self, request: Request) -> Response:
        """Those with automatic predictions: the latest first, 50 to a `page`."""
        return self.page_of(Earthquake.objects.listed(), lambda each: headline_document(each, each.latest))


class PredictionDetail(_TankView):
    @extend_schema(responses=schemas.TankPrediction)
    def get(self, request: Request, id: int, number: int | None = None) -> Response:
        """As it was published, with the levels of that moment."""
        earthquake, prediction = find_prediction(id, number)
        outcome = prediction.outcome()
        observed = {"observed": observed_motion(earthquake, outcome)}
        return Response(headline_document(earthquake, prediction) | explained(outcome) | observed)


def _at_the_sites_asked_for(request: Request, outcome_of: Callable[[Stock], Outcome]) -> Response:
    try:
        stock = current_stock().at_sites(request.query_params.getlist("site"))
    except ValueError as error:
        raise ParseError(str(error)) from None
    return Response(explained(outcome_of(stock)))
