from dataclasses import asdict

from django.core.exceptions import RequestDataTooBig
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from hazard.events.api.openapi import takes_a_file
from hazard.events.api.paging import PrivateList
from hazard.events.api.uploads import posted_content, refusal, too_large
from hazard.events.readings.streams import LIVE, TRAINING
from hazard.formats import values
from hazard.formats.gas import read_sensor_readings
from hazard.formats.records import FormatError

from ..documents import decision_document, incident_document, report_document
from ..live import find_report, ingest, sorted_out
from ..models import Incident
from . import _live_schemas as schemas
from ._common import GasView, cell_asked_for, takes_a_position


class Readings(GasView):
    permission = "gas.add_batch"
    _takes_files = True

    @takes_a_file(
        schemas.GasReading(many=True),
        [{"regulator": "G0001", "si": 0.4, "valve": "open"}],
        {202: schemas.GasReceipt},
        parameters=[OpenApiParameter("drill", bool, description="Keeps it apart from real readings")],
    )
    def post(self, request: Request) -> Response:
        """Takes a batch from SI sensors, as a JSON list or a table."""
        try:
            stream = (
                LIVE if values.flag("drill", request.query_params.get("drill", "no")) is False else TRAINING
            )
            readings, rejected, warnings = sorted_out(read_sensor_readings(posted_content(request)))
            if not readings:
                return refusal(
                    f"no row is usable; row {rejected[0].row}: {rejected[0].reason}", tuple(rejected)
                )
            receipt = ingest(readings, stream, request.user.get_username())
        except RequestDataTooBig:
            return too_large()
        except FormatError as error:
            return refusal(str(error))
        return Response(
            receipt._asdict()
            | {
                "kind": stream.kind,
                "accepted": len(readings),
                "rejected": list(map(asdict, rejected)),
                "warnings": warnings,
            },
            202,
        )


class Incidents(GasView, PrivateList):
    @extend_schema(operation_id="gas_incidents_retrieve", responses=schemas.GasIncident(many=True))
    def get(self, request: Request) -> Response:
        """The latest first, 50 to a `page`."""
        return self.page_of(Incident.objects.with_headlines(), incident_document)


class ReportDetail(GasView):
    @extend_schema(responses=schemas.GasReport)
    def get(self, request: Request, id: int, number: int | None = None) -> Response:
        """The advice for each block, and the totals."""
        return Response(report_document(*find_report(id, number)))


class ReportRegulators(GasView):
    @extend_schema(responses=schemas.GasRegulators)
    def get(self, request: Request, id: int, number: int | None = None) -> Response:
        """Every regulator, with the reading that the report used."""
        incident, report = find_report(id, number)
        return Response(
            incident_document(incident) | {"number": report.number, "regulators": report.regulators}
        )


class ReportCell(GasView):
    @takes_a_position(schemas.GasReportCell)
    def get(self, request: Request, id: int, number: int | None = None) -> Response:
        """The shaking and the damage in the cell at a position."""
        incident, report = find_report(id, number)
        return Response(
            incident_document(incident)
            | {"number": report.number, "cell": report.cell(cell_asked_for(request, report.network))}
        )


class Decisions(GasView):
    @extend_schema(responses=schemas.GasDecisions)
    def get(self, request: Request, id: int) -> Response:
        """The log of what operators decided."""
        incident = get_object_or_404(Incident.objects.with_headlines(), pk=id)
        return Response(
            incident_document(incident) | {"decisions": list(map(decision_document, incident.decisions()))}
        )
