from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.utils.cache import add_never_cache_headers
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import SessionAuthentication, TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..intake.tokens import find_token
from ..models import IngestToken


class IngestTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[Any, IngestToken]:
        token = find_token(key)
        if not token:
            raise AuthenticationFailed(
                "The token is unknown or revoked. `jrisq token NAME` prints a new one."
            )
        return token.user or AnonymousUser(), token


class _UserTokenAuthentication(IngestTokenAuthentication):
    """The same header, under its own name in the schema."""


class HasIngestToken(BasePermission):
    message = "It needs a token that has no user. `jrisq token NAME` prints one."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, IngestToken) and not request.auth.user_id


class HasViewsPermission(BasePermission):
    """The one that the view names in `permission`."""

    def has_permission(self, request: Request, view: Any) -> bool:
        self.message = f"It needs a login, or a user's token, with the permission {view.permission}."
        return request.user.has_perm(view.permission)


class PrivateView(APIView):
    """For what only some users may see or send."""

    authentication_classes = [_UserTokenAuthentication, SessionAuthentication]
    permission_classes = [HasViewsPermission]
    permission: str

    def _permissions_for(self, method: str) -> list[str]:
        """For the schema."""
        return [self.permission]

    def finalize_response(self, request: Request, response: Response, *args: Any, **options: Any) -> Response:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **options)


class _IngestTokenScheme(OpenApiAuthenticationExtension):
    target_class = IngestTokenAuthentication
    name = "ingestToken"
    command = "jrisq token NAME"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        description = f"`Token KEY`, with the key that `{self.command}` prints"
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": description}


class _UserTokenScheme(_IngestTokenScheme):
    target_class = _UserTokenAuthentication
    name = "userToken"
    command = "jrisq token NAME --user USER"
