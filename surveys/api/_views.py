import json
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from hazard.formats.records import JST
from hazard.runtime.clients import client_network

from .. import limits, submission
from ..felt import felt_map
from ..opening import Opening, recent_opening_of
from ..questions import current_questionnaire
from ..receipts import find_response, receipt
from . import _schemas
from ._types import type_faults

_OUTCOMES = (
    {201: _schemas.ResponseReceipt}
    | dict.fromkeys((400, 409, 413, 415, 429, 503), _schemas.ResponseRefusal)
    | {(503, "text/plain"): str}  # from a server that has too many waiting
)
_EXAMPLE = {
    "respondent": "5b0c1f0e-7d0b-4c57-9d55-0c6f1b1f8a21",
    "place": "980-0803",
    "where": "indoors",
    "answers": {"felt_indoors": ["startling"]},
}


class QuestionnaireView(APIView):
    @extend_schema(responses=_schemas.Questionnaire)
    def get(self, request: Request) -> Response:
        """The questions in use."""
        questionnaire = current_questionnaire()
        return Response({"version": questionnaire.version, "questions": questionnaire.questions})


class Responses(APIView):
    _links = {
        "receipt": {"operationId": "responses_retrieve", "parameters": {"token": "$response.body#/receipt"}}
    }

    @extend_schema(
        request={"application/json": _schemas.Submission},
        responses=_OUTCOMES,
        examples=[OpenApiExample("By postal code", _EXAMPLE, request_only=True)],
    )
    def post(self, request: Request, id: int | None = None) -> Response:
        """Takes one person's answers. Sending the same again counts once."""
        opening = None if id is None else _opening(id)
        try:
            stored = submission.submit(_fields(request), opening, network=client_network(request))
        except submission.FaultsError as error:
            return Response({"detail": _("Nothing was stored."), "faults": error.faults}, 400)
        except submission.ClosedError as error:
            return Response({"detail": str(error)}, 409)
        except submission.ThrottledError as error:
            return Response({"detail": str(error)}, 429, headers={"Retry-After": limits.RETRY_AFTER_S})
        return Response(receipt(stored, opening), 201)


@extend_schema_view(
    post=extend_schema(
        request={"application/json": _schemas.DatedSubmission},
        examples=[
            OpenApiExample("By postal code", _EXAMPLE | {"felt_at": "2024-05-01T12:00"}, request_only=True)
        ],
        description="Takes answers about a shake at some time. They are matched to an event later.",
    )
)
class UnmatchedResponses(Responses):
    pass


class ReceiptView(APIView):
    @extend_schema(responses=_schemas.ResponseReceipt)
    def get(self, request: Request, token: str) -> Response:
        """A response's intensity, beside the latest estimate for its place."""
        if not (stored := find_response(token)):
            raise exceptions.NotFound("No response has this receipt.")
        document = receipt(stored, stored.event_id and recent_opening_of(stored.event_id))
        return Response(document, headers={"Cache-Control": "no-store"})


class FeltView(APIView):
    @extend_schema(parameters=[_schemas.FeltFilter], responses=_schemas.Felt)
    def get(self, request: Request, id: int) -> Response:
        """The responses to an event, for each area that has three or more."""
        opening, chosen = _opening(id), _schemas.FeltFilter(data=request.query_params)
        chosen.is_valid(raise_exception=True)
        felt, level = felt_map(opening.event_id), chosen.validated_data["level"]
        return Response(
            {
                "event": opening.event_id,
                "kind": opening.kind,
                "event_status": opening.status,
                "is_open": opening.is_open,
                "closes_at": opening.closes_at.astimezone(JST).isoformat(),
                "counted": felt.counted,
                "left_out": felt.flagged,
                "generated": felt.generated,
                "level": level,
                "areas": felt.areas(level),
            }
        )


def _opening(event_id: int) -> Opening:
    if not (opening := recent_opening_of(event_id)):
        raise exceptions.NotFound(f"There is no event {event_id}.")
    return opening


def _fields(request: Request) -> dict[str, Any]:
    """Only JSON, which another site cannot make a visitor's browser send."""
    if request.content_type.partition(";")[0].strip().lower() != "application/json":
        raise exceptions.UnsupportedMediaType("", "Send it with Content-Type: application/json.")
    try:
        fields = json.loads(request.body)
    except (ValueError, RecursionError) as error:
        raise exceptions.ParseError(f"The body is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise exceptions.ParseError("The body must be one JSON object.")
    if faults := type_faults(fields):
        raise submission.FaultsError(faults)
    return fields
