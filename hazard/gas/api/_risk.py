import numpy as np
from django.db.models import Count, Q
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from hazard.events.api.openapi import Problem

from ..documents import risk_document, risk_heading
from ..models import RiskMap
from ..risk import find_risk, start_risk_map
from ..slow_tasks import request_work
from . import _risk_schemas as schemas
from ._common import GasView, cell_asked_for, takes_a_position

_START_PERMISSION = "gas.add_riskmap"
_EXAMPLE = OpenApiExample("Thirty years", {"start_year": 2026, "period_years": 30}, request_only=True)


class RiskPeriod(serializers.ModelSerializer):
    class Meta:
        model, fields = RiskMap, ["start_year", "period_years"]


class RiskMaps(GasView):
    def _permissions_for(self, method: str) -> list[str]:
        return [self.permission, _START_PERMISSION] if method == "POST" else [self.permission]

    @extend_schema(operation_id="gas_risk_list", responses=schemas.GasRiskMaps)
    def get(self, request: Request) -> Response:
        """Every map, finished or not."""
        parts_left = Count("parts", filter=Q(parts__curves__isnull=True))
        maps = RiskMap.objects.light().annotate(_parts_left=parts_left).order_by("-pk")
        return Response({"results": list(map(risk_heading, maps))})

    @extend_schema(
        request=RiskPeriod, responses={202: schemas.GasRiskHeading, 415: Problem}, examples=[_EXAMPLE]
    )
    def post(self, request: Request) -> Response:
        """Starts a map."""
        if not request.user.has_perm(_START_PERMISSION):
            raise PermissionDenied(f"It needs the permission {_START_PERMISSION}.")
        period = RiskPeriod(data=request.data)
        period.is_valid(raise_exception=True)
        try:
            risk_map = start_risk_map(**period.validated_data)
        except ValueError as error:
            return Response({"detail": str(error)}, 400)
        request_work(risk_map.pk)
        return Response(risk_heading(risk_map), 202)


class RiskMapDetail(GasView):
    @extend_schema(responses=schemas.GasRiskMap)
    def get(self, request: Request, id: int) -> Response:
        """Expected breaks and losses, by block and in all."""
        return Response(risk_document(get_object_or_404(RiskMap.objects.light(), pk=id)))


class RiskCell(GasView):
    @takes_a_position(schemas.GasRiskCell)
    def get(self, request: Request, id: int) -> Response:
        """The hazard curves of the cell at a position."""
        risk = find_risk(id)
        cell = cell_asked_for(request, risk.network)
        (breaks,) = risk.breaks(np.array([cell])).tolist()
        about = {
            "is_generated": risk.network.summary["is_generated"],
            "breaks": None if np.isnan(breaks) else breaks,
        }
        return Response(risk_heading(risk.stored) | about | risk.curves_at(cell).document())
