"""Which servers are private, and where each one is."""

import os
from pathlib import Path

from .postgres import Postgres
from .redis import Redis
from .server import Server

_SERVERS: dict[str, type[Postgres | Redis]] = {"DATABASE_URL": Postgres, "CELERY_BROKER_URL": Redis}


def server_url(variable: str, home: Path) -> str:
    return os.environ.get(variable) or _SERVERS[variable](home).url()


def private_servers(home: Path) -> list[Server]:
    return [server(home) for variable, server in _SERVERS.items() if not os.environ.get(variable)]
