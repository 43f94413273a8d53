import json
from datetime import timedelta

import pytest
from django.contrib.auth.models import Permission, User
from django.utils import timezone

from hazard.events.intake.tokens import issue_token
from hazard.gas import live
from hazard.gas.network import _loading, current_network

# Two blocks of 0.02 degrees side by side, and a third 27 km east, each with four regulators.
WESTS = {"A": 139.60, "B": 139.62, "C": 139.90}
REGULATORS = {
    f"{block}{n}": (35.705 + n // 2 * 0.01, round(west + 0.005 + n % 2 * 0.01, 3))
    for block, west in WESTS.items()
    for n in range(4)
}


def square(west, south=35.70, side=0.02):
    ring = [
        [west, south],
        [west + side, south],
        [west + side, south + side],
        [west, south + side],
        [west, south],
    ]
    return {"type": "Polygon", "coordinates": [ring]}


def features(*pairs):
    return {"features": [{"properties": properties, "geometry": geometry} for properties, geometry in pairs]}


def user_with(*codenames, name="operator", email=""):
    user = User.objects.create_user(name, email)
    user.user_permissions.set(
        Permission.objects.filter(content_type__app_label="gas", codename__in=codenames)
    )
    return user


@pytest.fixture
def load(command, write):
    def load(kind, content, *options):
        return json.loads(command("load", f"gas-{kind}", write(content, kind), "--json", *options))

    return load


@pytest.fixture
def network(load, monkeypatch):
    """All on ground of 200 m/s, with 10 km of cast iron and 1,000 customers in each block."""
    monkeypatch.setattr(_loading, "build_mesh", lambda: {})  # once, at the end, is enough here
    monkeypatch.setattr(_loading, "_warnings", lambda *_: [])
    thresholds = {"B": {"停止基準SI値(カイン)": 90}}
    load(
        "blocks",
        features(
            *(({"block": b, "k_block": "K"} | thresholds.get(b, {}), square(w)) for b, w in WESTS.items())
        ),
    )
    load(
        "regulators",
        "regulator,block,lat,lon\n"
        + "".join(f"{c},{c[0]},{lat},{lon}\n" for c, (lat, lon) in REGULATORS.items()),
    )
    for kind, heading, row in (
        ("boreholes", "borehole,depth_m,soil,n", "{},20,clay,8"),
        ("pipes", "type,diameter_mm,length_km", "cast_iron,100,10"),
        ("customers", "customers", "1000"),
    ):
        load(
            kind,
            f"lat,lon,{heading}\n" + "".join(f"35.71,{w + 0.01},{row.format(b)}\n" for b, w in WESTS.items()),
        )
    monkeypatch.undo()
    _loading.build_mesh()
    return current_network()


class Gas:
    """The gas API in this process, as a user who may send and see."""

    def __init__(self, client):
        self.client, self.now = client, timezone.now().replace(microsecond=0) - timedelta(hours=1)
        self.headers = {
            "Authorization": f"Token {issue_token('gas', user_with('view_network', 'add_batch'))}"
        }

    def send(self, body, query=""):
        body = json.dumps(body) if isinstance(body, list) else body
        return self.client.post(f"/api/v1/gas/readings/{query}", body, "text/plain", headers=self.headers)

    def post(self, si_by_regulator, after_s=0, query="", **more):
        time = (self.now + timedelta(seconds=after_s)).isoformat()
        response = self.send(
            [{"regulator": code, "si": si, "time": time} | more for code, si in si_by_regulator.items()],
            query,
        )
        assert response.status_code == 202, response.text
        self.catch_up()
        return response.json()

    def catch_up(self):
        live.follow_events(current_network())
        for incident in live.incidents_awaiting_a_report():
            live.publish_report(incident.pk)

    def get(self, path):
        response = self.client.get(f"/api/v1/gas/{path}", headers=self.headers)
        assert response.status_code == 200, response.text
        return response.json()

    def latest(self, part=""):
        return self.get(f"incidents/{self.get('incidents/')['results'][0]['id']}/reports/latest/{part}")

    def blocks(self):
        return {block["code"]: block for block in self.latest()["blocks"]}

    def advice(self):
        return {code: block["advice"] for code, block in self.blocks().items()}


@pytest.fixture
def gas(network, client):
    return Gas(client)


def everywhere(si, blocks="ABC"):
    return {code: si for code in REGULATORS if code[0] in blocks}
