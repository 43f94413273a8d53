import pytest


@pytest.fixture(autouse=True)
def quick_passwords(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


@pytest.fixture
def act(admin_client):
    """Runs an action of a list page on some rows."""

    def act(page, action, *rows, client=admin_client, **fields):
        data = {"action": action, "_selected_action": [row.pk for row in rows]} | fields
        return client.post(f"/admin/{page}/", data, follow=True)

    return act
