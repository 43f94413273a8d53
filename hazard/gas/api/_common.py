from collections.abc import Callable

import numpy as np
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from hazard.events.api.authentication import PrivateView
from hazard.events.api.openapi import Problem
from hazard.formats.values import LAT_RANGE, LON_RANGE

from ..models import VIEW_PERMISSION
from ..network import Network


class GasView(PrivateView):
    permission = VIEW_PERMISSION


class GasPosition(serializers.Serializer):
    lat = serializers.FloatField(min_value=LAT_RANGE[0], max_value=LAT_RANGE[1])
    lon = serializers.FloatField(min_value=LON_RANGE[0], max_value=LON_RANGE[1])


_POSITION = [
    OpenApiParameter(name, {"type": "number", "minimum": low, "maximum": high, "example": at}, required=True)
    for name, (low, high), at in (("lat", LAT_RANGE, 35.71), ("lon", LON_RANGE, 139.61))
]


def takes_a_position(answer: type[serializers.Serializer]) -> Callable:
    missing = OpenApiResponse(Problem, "There is no such thing, or that position is in no block")
    return extend_schema(parameters=_POSITION, responses={200: answer, 404: missing})


def cell_asked_for(request: Request, network: Network) -> int:
    position = GasPosition(data=request.query_params)
    position.is_valid(raise_exception=True)
    lat, lon = (np.array([position.validated_data[name]]) for name in ("lat", "lon"))
    if np.isnan(lat + lon)[0] or (cell := int(network.cell_at(lat, lon)[0])) < 0:
        raise NotFound("That position is in no block.")
    return cell
