from typing import Any

from django.contrib.auth.models import AnonymousUser
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from ..models import IngestToken
from ..tokens import find_token


class IngestTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[AnonymousUser, IngestToken]:
        token = find_token(key)
        if not token:
            raise AuthenticationFailed(
                "The token is unknown or revoked. `jrisq token NAME` prints a new one."
            )
        return AnonymousUser(), token


class HasIngestToken(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, IngestToken)


class _IngestTokenScheme(OpenApiAuthenticationExtension):
    target_class = IngestTokenAuthentication
    name = "ingestToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "Token <key>"}
