import os
import pwd
import shutil
import signal
import subprocess
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import quote

import psycopg

from .server import Server, ServiceError

_NAME = "jrisq"  # of the role and of the database
_INSTALL = "apt-get install postgresql postgresql-postgis (Homebrew: brew install postgis)"


class Postgres(Server):
    name = "postgres"
    stop_signal = signal.SIGINT  # a fast, clean shutdown

    def url(self) -> str:
        return f"postgis://{_NAME}@{quote(str(self.socket_folder), safe='')}:5432/{_NAME}"

    def _owner(self) -> tuple[int, int]:
        """PostgreSQL refuses to run as root."""
        if os.geteuid():
            return super()._owner()
        try:
            account = pwd.getpwnam("postgres")
        except KeyError:
            account = pwd.getpwnam("nobody")
        return account.pw_uid, account.pw_gid

    def _answers(self) -> bool:
        address: dict[str, Any] = {"host": str(self.socket_folder), "port": 5432, "user": _NAME}
        try:
            with psycopg.connect(dbname="postgres", autocommit=True, **address) as connection:
                if not connection.execute("SELECT FROM pg_database WHERE datname = %s", [_NAME]).rowcount:
                    connection.execute(f"CREATE DATABASE {_NAME}")
        except psycopg.OperationalError:
            return False
        return True

    def _launch(self, running: IO) -> subprocess.Popen:
        folder = self.home / "postgres"
        folder.mkdir(mode=0o700, exist_ok=True)
        programs = _find_programs(folder / "data" / "PG_VERSION")
        handle = os.open(folder, os.O_RDONLY)
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PG")}
        options: dict[str, Any] = {"env": environment | {"LC_ALL": "C"}}
        path = str(folder)
        if not os.geteuid():
            uid, gid = self._owner()
            os.chown(folder, uid, gid)
            options |= {"user": uid, "group": gid, "extra_groups": []}
            # That user may not pass through root's folders, but it can start from an open one.
            path = f"/proc/self/fd/{handle}" if Path("/proc/self/fd").exists() else path
        try:
            if not (folder / "data").exists():
                shutil.rmtree(folder / "draft", ignore_errors=True)
                initdb = [str(programs / "initdb"), "-D", f"{path}/draft", "-U", _NAME, "--auth=trust"]
                if self._spawn([*initdb, "--encoding=UTF8", "--locale=C"], running, handle, **options).wait():
                    raise self._failure()
                (folder / "draft").rename(folder / "data")
            # After a crash, the process id in it may have gone to some other program.
            (folder / "data" / "postmaster.pid").unlink(missing_ok=True)
            command = [str(programs / "postgres"), "-D", f"{path}/data", "-k", str(self.socket_folder)]
            return self._spawn([*command, "--listen_addresses=", "--jit=off"], running, handle, **options)
        finally:
            os.close(handle)


def client_program(name: str, server_major_version: int) -> str:
    """The server's own version is best: an older one refuses, and a newer one may write unknown settings."""
    folders = [os.environ.get("JRISQ_POSTGRES_BIN"), f"/usr/lib/postgresql/{server_major_version}/bin"]
    if program := shutil.which(name, path=os.pathsep.join(filter(None, [*folders, os.environ.get("PATH")]))):
        return program
    raise ServiceError(f"{name} is not installed: apt-get install postgresql-client-{server_major_version}")


class _Installed(NamedTuple):
    programs: Path
    version: str | None  # known for Debian's packages only
    has_postgis: bool


def _installations() -> list[_Installed]:
    """Debian's, newest first, or else the one on PATH."""
    debian = {path.parts[-3]: path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")}
    if not debian and (initdb := shutil.which("initdb")):
        programs = Path(initdb).resolve().parent
        return [_Installed(programs, None, _may_have_postgis(programs))]
    return [
        _Installed(debian[own], own, Path(f"/usr/share/postgresql/{own}/extension/postgis.control").exists())
        for own in sorted(debian, key=float, reverse=True)
    ]


def _may_have_postgis(programs: Path) -> bool:
    try:
        shared = subprocess.check_output([programs / "pg_config", "--sharedir"], text=True).strip()
    except (OSError, subprocess.CalledProcessError):  # Fedora packages it apart
        shared = "/usr/share/pgsql"
    extensions = Path(shared) / "extension"
    return not extensions.is_dir() or (extensions / "postgis.control").exists()


def _find_programs(version_file: Path) -> Path:
    """The folder of the PostgreSQL that made the cluster, or of the newest one that has PostGIS."""
    wanted = version_file.read_text().strip() if version_file.exists() else None
    if chosen := os.environ.get("JRISQ_POSTGRES_BIN"):
        return Path(chosen)
    for programs, version, has_postgis in _installations():
        if has_postgis and (version is None or wanted in (None, version)):
            return programs
    if wanted:
        raise ServiceError(
            f"The private database needs PostgreSQL {wanted} with PostGIS, which is not installed: "
            f"apt-get install postgresql-{wanted} postgresql-{wanted}-postgis-3"
        )
    raise ServiceError(f"PostgreSQL with PostGIS is not installed: {_INSTALL}")
