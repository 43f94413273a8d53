import os
import secrets
import subprocess
import sys

import pytest
from django.contrib.auth.password_validation import validate_password
from django.core import checks, signing
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.test import Client

from hazard.runtime.clients import client_network
from jrisq._security.settings import security_settings
from jrisq.installation import admin_password
from tests.cast import TOKYO, shock
from tests.running import CHECKOUT

HOST = "quake.example.org"
SITE = f"https://{HOST}"


@pytest.fixture
def deploy(settings, monkeypatch):
    def deploy(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        settings.JRISQ_SITE_URL, settings.CSRF_TRUSTED_ORIGINS = SITE, [SITE]
        settings.ALLOWED_HOSTS = [HOST, "127.0.0.1", "testserver"]
        for name, value in security_settings(SITE, 600, []).items():
            setattr(settings, name, value)

    return deploy


def test_the_deployment_check_is_clean_with_only_the_sites_address_set(tmp_path):
    environment = {"PATH": os.environ["PATH"], "JRISQ_HOME": str(tmp_path), "JRISQ_SITE_URL": SITE}
    command = [sys.executable, CHECKOUT / "manage.py", "check", "--deploy", "--fail-level=WARNING"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")
    assert "no issues (4 silenced)" in result.stdout


@pytest.mark.parametrize(
    ("host", "scheme", "status", "hsts"),
    [
        (HOST, "https", 200, "max-age=600"),
        (HOST, "http", 301, None),
        (HOST, None, 200, None),  # a proxy that does not say
        ("127.0.0.1:8000", None, 200, None),
        ("127.0.0.1:8000", "http", 200, None),
    ],
)
def test_only_a_reader_who_is_known_to_be_on_http_is_redirected(deploy, api, host, scheme, status, hsts):
    deploy()
    headers = {"Host": host} | ({"X-Forwarded-Proto": scheme} if scheme else {})
    api.client = client = Client(enforce_csrf_checks=True, headers=headers)
    page = client.get("/login/?next=/gas/")
    assert (page.status_code, page.get("Strict-Transport-Security")) == (status, hsts)
    assert api.send(shock(TOKYO, 1, count=1)).status_code == 202
    if status == 301:
        assert page.url == f"{SITE}/login/?next=/gas/"
    else:
        fields = {"csrfmiddlewaretoken": page.cookies["csrftoken"].value}
        assert client.post("/login/", fields, headers={"Origin": SITE}).status_code == 200


def test_the_owner_of_a_domain_may_widen_hsts(deploy, db):
    deploy(JRISQ_HSTS_SCOPE="preload")
    page = Client().get("/login/", headers={"X-Forwarded-Proto": "https"})
    assert page["Strict-Transport-Security"] == "max-age=600; includeSubDomains; preload"
    with pytest.raises(ImproperlyConfigured, match="host, subdomains or preload, not 'all'"):
        deploy(JRISQ_HSTS_SCOPE="all")


def test_a_weak_key_fails_the_check_but_serves_and_can_be_replaced(deploy, settings, db, caplog):
    deploy()
    settings.SECRET_KEY = "changeme"
    faults = checks.run_checks(tags=["security"], include_deployment_checks=True)
    assert [fault.id for fault in faults if fault.is_serious()] == ["jrisq.E001"]
    assert Client().get("/login/").status_code == 200
    assert "JRISQ_SECRET_KEY is weak" in caplog.text
    link = signing.dumps(7)
    settings.SECRET_KEY = secrets.token_urlsafe(48)
    deploy(JRISQ_OLD_SECRET_KEY="changeme")
    assert signing.loads(link) == 7


@pytest.mark.parametrize("password", ["Tr0ub4dor&3", "123456789012345", "qwerty123456", "duty-officer1"])
def test_a_weak_password_is_refused(django_user_model, password):
    with pytest.raises(ValidationError):
        validate_password(password, django_user_model(username="duty-officer"))


def test_each_demo_has_its_own_password_and_does_not_take_over_an_admin(db, settings, tmp_path):
    settings.JRISQ_HOME = tmp_path
    validate_password(admin_password())
    stored = tmp_path / "admin-password"
    assert stored.stat().st_mode & 0o777 == 0o600
    stored.unlink()
    assert admin_password() is None


@pytest.mark.parametrize(
    ("peer", "forwarded", "network"),
    [
        ("127.0.0.1", "", "127.0.0.1"),
        ("127.0.0.1", "10.9.9.9, 192.0.2.1", "192.0.2.1"),
        ("127.0.0.1", "192.0.2.1:50123", "192.0.2.1"),
        ("127.0.0.1", "::ffff:192.0.2.1", "192.0.2.1"),
        ("::1", "192.0.2.9,2001:DB8:0:1:a:b:c:d", "2001:db8:0:1::/64"),
        ("10.0.0.2", "[2001:db8:0:1::5]:443", "2001:db8:0:1::/64"),
        ("", "192.0.2.1", "192.0.2.1"),  # a Unix socket
        ("127.0.0.1", "192.0.2.1, anything", "127.0.0.1"),
        ("203.1.2.3", "192.0.2.1", "203.1.2.3"),  # a public address, so no proxy of ours
    ],
)
def test_a_sender_cannot_choose_its_network(rf, peer, forwarded, network):
    assert client_network(rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == network
