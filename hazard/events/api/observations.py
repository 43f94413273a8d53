from dataclasses import asdict
from typing import Any

from django.core.exceptions import RequestDataTooBig
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from hazard.formats.messages import read_message
from hazard.formats.records import FormatError

from ..intake.ingestion import NothingUsableError, Receipt, ingest
from ..readings.placement import POSITION_FLAGS
from . import schemas
from .authentication import HasIngestToken, IngestTokenAuthentication
from .openapi import takes_a_file
from .uploads import posted_content, refusal, too_large

_EXAMPLE = {"station": "A", "lat": 35.69, "lon": 139.69, "intensity": "1.2", "time": "2024-05-01T12:00:00"}


class ObservationsView(APIView):
    authentication_classes = [IngestTokenAuthentication]
    permission_classes = [HasIngestToken]
    _takes_files = True

    @takes_a_file(schemas.Observation(many=True), [_EXAMPLE], {202: schemas.Receipt}, "application/xml")
    def post(self, request: Request) -> Response:
        """Takes the product's JSON or CSV, a JMA telegram, or P2PQuake's JSON. The content tells which."""
        try:
            content = posted_content(request)
            receipt = ingest(read_message(content), sender=request.auth.name, content=content)
        except RequestDataTooBig:
            return too_large()
        except NothingUsableError as error:
            return refusal(str(error), rejected=error.rejected)
        except FormatError as error:
            return refusal(str(error))
        return Response(_receipt_document(receipt), status.HTTP_202_ACCEPTED)


def _receipt_document(receipt: Receipt) -> dict[str, Any]:
    return {
        "batch": receipt.batch_id,
        "kind": receipt.kind,
        "events": receipt.event_ids,
        "accepted": len(receipt.accepted),
        "duplicates": sum(row.is_duplicate for row in receipt.accepted),
        "rejected": list(map(asdict, receipt.rejected)),
        "accepted_rows": [
            {
                "row": row.reading.row,
                "station": row.reading.station,
                "event": row.event_id,
                "duplicate": row.is_duplicate,
                "flag": POSITION_FLAGS.get(row.reading.position_source),
            }
            for row in receipt.accepted
        ],
    }
