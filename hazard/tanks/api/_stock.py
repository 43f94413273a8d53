from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import shapely.geometry
from django.core.exceptions import RequestDataTooBig
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from hazard.events.api.authentication import PrivateView
from hazard.events.api.openapi import takes_a_file
from hazard.events.api.uploads import posted_content, refusal, too_large
from hazard.formats.tanks import File

from ..documents import factor_document
from ..loading import PERMISSIONS, load
from ..models import VIEW_PERMISSION, Factor, Site, Tank, Zone
from ..outcomes import site_document, tank_document, zone_document
from ..stock import stored_tanks
from . import _stock_schemas as schemas

_SITE = {"site": "tomakomai"}
_ZONE = {
    "type": "Feature",
    "properties": {"zone": "kuril", "kind": "subduction", "max_magnitude": 8},
    "geometry": {"type": "Polygon", "coordinates": [[[143, 41], [146, 41], [146, 43], [143, 41]]]},
}


def _takes(body: Any, example: Any, description: str) -> Callable:
    description += " It takes the files that `jrisq load` takes."
    return extend_schema_view(
        post=takes_a_file(body, example, {200: schemas.TankLoaded}, description=description)
    )


class _TakesAFile(PrivateView):
    kind: str
    _takes_files = True

    def _permissions_for(self, method: str) -> list[str]:
        return [VIEW_PERMISSION if method in SAFE_METHODS else PERMISSIONS[self.kind]]

    def check_permissions(self, request: Request) -> None:
        (self.permission,) = self._permissions_for(request.method)
        super().check_permissions(request)

    def post(self, request: Request) -> Response:
        try:
            return Response(asdict(load(self.kind, File(posted_content(request)))))
        except RequestDataTooBig:
            return too_large()
        except ValueError as error:
            return refusal(str(error), getattr(error, "rejected", ()))


@_takes(
    schemas.TankSiteRow(many=True), [{"site": "example", "lat": 42.6, "lon": 141.7}], "Adds or changes sites."
)
class Sites(_TakesAFile):
    kind = "sites"

    @extend_schema(responses=schemas.TankSites)
    def get(self, request: Request) -> Response:
        """Every site."""
        return Response({"sites": [site_document(site.plain()) for site in Site.objects.all()]})


@_takes(
    schemas.TankRow(many=True),
    [_SITE | {"tank": "T1", "diameter_m": 43, "shell_height_m": 20.5}],
    "Adds or changes tanks. Real ones take the place of all generated ones.",
)
class Tanks(_TakesAFile):
    kind = "tanks"

    @extend_schema(responses=schemas.Tanks)
    def get(self, request: Request) -> Response:
        """Every tank, with its level."""
        return Response({"tanks": [tank_document(*row) for row in stored_tanks(Tank.objects.all())]})


@_takes(
    schemas.TankLevelRow(many=True),
    [_SITE | {"tank": "T1", "level_m": 18}],
    "Stores liquid levels. The latest measured stands.",
)
class Levels(_TakesAFile):
    kind = "levels"


@_takes(schemas.TankZones, {"type": "FeatureCollection", "features": [_ZONE]}, "Replaces every zone.")
class Zones(_TakesAFile):
    kind = "zones"

    @extend_schema(responses=schemas.TankZones)
    def get(self, request: Request) -> Response:
        """As GeoJSON, which can be edited and posted back."""
        features = [
            {
                "type": "Feature",
                "properties": zone_document(zone),
                "geometry": shapely.geometry.mapping(zone.boundary),
            }
            for zone in map(Zone.plain, Zone.objects.all())
        ]
        return Response({"type": "FeatureCollection", "features": features})


@_takes(
    schemas.TankFactorRow(many=True),
    [_SITE | {"zone": "kuril", "period_s": period_s, "factor": 1.5} for period_s in (2, 20)],
    "Stores tables of R(T), with a row for each site, zone and period.",
)
class Factors(_TakesAFile):
    kind = "factors"

    @extend_schema(responses=schemas.TankFactors)
    def get(self, request: Request) -> Response:
        """Every R(T), loaded or learned."""
        return Response({"factors": list(map(factor_document, Factor.objects.select_related("site")))})
