"""What the operations of the OpenAPI schema share: errors, permissions, and how a file is posted."""

import csv
import io
from collections.abc import Callable
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiResponse, extend_schema
from rest_framework.serializers import CharField, Serializer

from hazard.formats.text import MAX_BYTES
from hazard.runtime.bodies import FORM_BYTES

from .schemas import Refusal

_JSON = "application/json"
_FAULTS = {
    "type": "object",
    "description": "The causes by parameter, or one cause under `detail`",
    "additionalProperties": {"oneOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]},
}
_FILE = {"type": "string", "format": "binary"}
_COUNTING = {"type": "integer", "minimum": 1, "example": 1}
_MEANINGS = {
    "200": "Done",
    "201": "It is committed",
    "202": "It is committed, and the work on it follows",
    "400": "The request cannot be used, and nothing was stored",
    "401": "The token is missing, unknown or revoked",
    "403": "The token or the user lacks the permission, or a login's CSRF token is missing",
    "404": "There is no such thing, or no such page",
    "406": "`Accept` rules out every type that it has",
    "409": "The questionnaire is closed",
    "413": f"The body is over {FORM_BYTES >> 10} kB",
    "414": "The address is over 4 kB",
    "415": "The body is of another type",
    "429": "Too many: send it again after `Retry-After`",
    "503": "The database does not answer, or the server is busy: send it again after `Retry-After`",
}


class Problem(Serializer):
    detail = CharField(help_text="The cause")


class Operation(AutoSchema):
    """Adds the answers that come from the framework and the middleware, and so from no view's own code."""

    def get_operation(self, *arguments: Any, **options: Any) -> dict[str, Any] | None:
        if not (operation := super().get_operation(*arguments, **options)):
            return None
        for parameter in operation.get("parameters", ()):
            if parameter["name"] in ("id", "number", "page"):
                parameter["schema"] = _COUNTING.copy()
            if parameter["in"] == "query" and _takes_a_blank(parameter):
                parameter["allowEmptyValue"] = True
        if "requestBody" in operation:
            operation["requestBody"]["required"] = True
        if permission := self._permission():
            needs = f"It needs the permission {permission}."
            operation["description"] = f"{operation.get('description', '')}\n\n{needs}".strip()
        responses = self._shared_errors(operation) | operation["responses"]
        for status, response in responses.items():
            response["description"] = response.get("description") or _MEANINGS[status]
            if status in ("429", "503"):
                response["headers"] = {"Retry-After": {"schema": {"type": "integer"}, "description": "In s"}}
            if status == "201":
                response["links"] = getattr(self.view, "_links", {})
        return operation | {"responses": dict(sorted(responses.items()))}

    def _get_examples(self, serializer: Any, direction: str, *arguments: Any, **options: Any) -> Any:
        """A request's example is whole: the library would take it for one row, and wrap it in a list."""
        serializer = None if direction == "request" else serializer
        return super()._get_examples(serializer, direction, *arguments, **options)

    def _permission(self) -> str:
        needed = getattr(self.view, "_permissions_for", None)
        return " and ".join(f"`{name}`" for name in needed(self.method)) if needed else ""

    def _shared_errors(self, operation: dict[str, Any]) -> dict[str, Any]:
        parameters, has_body = operation.get("parameters", ()), "requestBody" in operation
        is_guarded = bool(self.view.authentication_classes)
        applies = {
            "400": has_body or any(p["in"] == "query" and p["name"] != "page" for p in parameters),
            "401": is_guarded,
            "403": is_guarded,
            "404": any(p["in"] == "path" or p["name"] in ("page", "format") for p in parameters),
            "406": True,
            "413": has_body,
            "503": True,
        }
        problem = self.resolve_serializer(Problem, "response").ref
        too_long = {"414": {"content": {"text/html": {"schema": {"type": "string"}}}}} if parameters else {}
        return too_long | {
            status: {"content": {_JSON: {"schema": _FAULTS if status == "400" else problem}}}
            for status in filter(applies.get, applies)
        }


def _takes_a_blank(parameter: dict[str, Any]) -> bool:
    """As one left out, which a blank `site` or `drill` is not."""
    return not parameter.get("required") and parameter["name"] not in ("site", "drill")


def takes_a_file(
    json_body: Any, example: Any, responses: dict[int, Any], *more_types: str, **options: Any
) -> Callable:
    """For a view that reads `posted_content`. An `example` that is a list of rows is shown as CSV too."""
    examples = [OpenApiExample("JSON", example, request_only=True)]
    bodies = {_JSON: json_body}
    if isinstance(example, list):
        table = io.StringIO()
        csv.writer(table, lineterminator="\n").writerows([example[0], *map(dict.values, example)])
        examples.append(OpenApiExample("CSV", table.getvalue(), request_only=True, media_type="text/csv"))
    bodies |= dict.fromkeys(("text/csv", *more_types), OpenApiTypes.STR) | {
        "application/octet-stream": _FILE,
        "multipart/form-data": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]},
    }
    refusals = {400: Refusal, 413: OpenApiResponse(Refusal, f"The body is over {MAX_BYTES >> 20} MB")}
    return extend_schema(request=bodies, responses=responses | refusals, examples=examples, **options)
