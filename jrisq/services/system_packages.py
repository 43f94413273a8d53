"""What pip cannot install, and the command that does."""

import os
import shutil
from collections.abc import Collection
from ctypes.util import find_library
from typing import NamedTuple

from .postgres import Postgres, _installations
from .redis import Redis
from .server import Server, ServiceError


class _Packages(NamedTuple):
    apt: str
    dnf: str
    brew: str


_PACKAGES = {
    "GDAL": _Packages("gdal-bin", "gdal", "gdal"),
    "GEOS": _Packages("gdal-bin", "geos", "geos"),  # Debian renames its own package in each release
    "PostgreSQL": _Packages("postgresql", "postgresql-server", "postgresql"),
    "PostGIS": _Packages("postgresql-postgis", "postgis", "postgis"),
    "Redis": _Packages("redis-server", "valkey", "redis"),
}


def require_system_packages(servers: Collection[Server]) -> None:
    """One message for all that GeoDjango and these private servers lack."""
    missing = [name for name, library in (("GDAL", "gdal"), ("GEOS", "geos_c")) if not _has_library(library)]
    for server in servers:
        if isinstance(server, Postgres):
            missing += _missing_of_postgres()
        elif isinstance(server, Redis) and not (
            shutil.which("redis-server") or shutil.which("valkey-server")
        ):
            missing.append("Redis")
    if missing:
        raise ServiceError(f"Not installed: {', '.join(missing)}. Run this:\n  {_install_command(missing)}")


def _has_library(name: str) -> bool:
    return bool(find_library(name) or find_library(name.upper()))  # as GeoDjango looks


def _missing_of_postgres() -> list[str]:
    if os.environ.get("JRISQ_POSTGRES_BIN"):
        return []
    if not (installed := _installations()):
        return ["PostgreSQL", "PostGIS"]
    return [] if any(each.has_postgis for each in installed) else ["PostGIS"]


def _install_command(missing: list[str]) -> str:
    apt, dnf, brew = (
        " ".join(dict.fromkeys(own)) for own in zip(*map(_PACKAGES.__getitem__, missing), strict=True)
    )
    sudo = "sudo " if os.geteuid() else ""
    commands = {
        "apt-get": f"{sudo}apt-get update && {sudo}apt-get install --no-install-recommends {apt}",
        "dnf": f"{sudo}dnf install {dnf}",
        "brew": f"brew install {brew}",
    }
    for manager, command in commands.items():
        if shutil.which(manager):
            return command
    return "\n  or ".join(commands.values())
