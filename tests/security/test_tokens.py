import hashlib

import pytest
from django.core.management import CommandError

from hazard.events.models import IngestToken
from tests.cast import TOKYO, shock


def test_a_token_is_kept_as_a_hash_and_revoked_by_id_by_name_or_in_the_admin(api, command, admin_client):
    def statuses():
        found = []
        for api.token in keys:
            found.append(api.send(shock(TOKYO, 1, count=1)).status_code)
        return found

    keys = [command("token", name).strip() for name in ("feed", "feed", "feed", "other")]
    first, *_, other = IngestToken.objects.exclude(name="tests").order_by("pk")
    assert first.sha256 == hashlib.sha256(keys[0].encode()).hexdigest()
    assert keys[0] not in str(list(IngestToken.objects.values())) + command("token", "--list")
    command("token", "--revoke-id", first.pk)
    assert statuses() == [401, 202, 202, 202]
    listed = command("token", "feed", "--list").splitlines()[1:]
    assert [line.split()[3] for line in listed] == ["revoked", "active", "active"]
    command("token", "feed", "--revoke")
    assert statuses() == [401, 401, 401, 202]
    admin_client.post(f"/admin/events/ingesttoken/{other.pk}/change/", {"name": "other"})
    assert statuses() == [401] * 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--revoke"], "needs a name"),
        (["typo", "--revoke"], "no token has the name 'typo'"),
        (["--revoke-id", 10**30], "no token has the id"),
    ],
)
def test_revoking_nothing_is_an_error(api, command, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        command("token", *arguments)
    assert IngestToken.objects.get().is_active
