import json

import pytest
from django.contrib.auth.models import Permission

from hazard.events.intake.tokens import issue_token
from hazard.formats.tanks import File
from hazard.tanks.loading import load

from .cast import TANKS, TOKACHI


@pytest.fixture
def user_with(django_user_model):
    def user_with(*codenames, name="operator", **fields):
        user = django_user_model.objects.create_user(name, f"{name}@example.org", **fields)
        user.user_permissions.set(
            Permission.objects.filter(content_type__app_label="tanks", codename__in=codenames)
        )
        return user

    return user_with


class TankApi:
    def __init__(self, client, user):
        self.client, self.headers = client, {"Authorization": f"Token {issue_token('tanks', user)}"}

    def post(self, route, body, status=200):
        body = body if isinstance(body, str) else json.dumps(body)
        response = self.client.post(f"/api/v1/tanks/{route}/", body, "text/plain", headers=self.headers)
        assert response.status_code == status, response.content
        return response.json()

    def get(self, route, status=200, **query):
        response = self.client.get(f"/api/v1/tanks/{route}/", query, headers=self.headers)
        assert response.status_code == status, response.content
        return response.json()

    def scenario(self, **changes):
        return self.get("scenario", **TOKACHI | {"site": "tomakomai"} | changes)


@pytest.fixture
def tank_api(client, admin_user):
    return TankApi(client, admin_user)


@pytest.fixture
def tanks(db):
    load("tanks", File(TANKS.encode()))
