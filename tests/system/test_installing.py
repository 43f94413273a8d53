"""jrisq as pip installs it, with no checkout and no ./run around it."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from contextlib import closing
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

from jrisq import cli
from jrisq.services import postgres, system_packages
from tests.running import CHECKOUT, Installation, processes_of, wait_for

PACKAGES = ("jrisq/", "hazard/", "surveys/", "frontend/", "fixtures/")
VERSION = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["version"]
NOBODY = 65534
AS_USER = {} if os.geteuid() else {"user": NOBODY, "group": NOBODY, "extra_groups": []}


@pytest.fixture
def tracked():
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    names = subprocess.check_output(["git", "ls-files", "-z"], cwd=CHECKOUT, text=True).split("\0")
    return [name for name in names if (CHECKOUT / name).is_file()]


def copy_source(tracked, source):
    """Without the leftovers of earlier builds, which setuptools would pack too."""
    for name in tracked:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CHECKOUT / name, source / name)
    return source


def build_wheel(source):
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    (wheel,) = source.glob("dist/*.whl")
    return wheel


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(tracked, tmp_path):
    with zipfile.ZipFile(build_wheel(copy_source(tracked, tmp_path))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        assert "jrisq = jrisq.cli:main" in wheel.read(f"jrisq-{VERSION}.dist-info/entry_points.txt").decode()
    assert packed == {name for name in tracked if name.startswith(PACKAGES)}


def test_the_version_is_jrisqs_own(tmp_path):
    assert Installation(tmp_path).output("--version") == f"jrisq {VERSION}"


@pytest.fixture
def path_with(tmp_path):
    def path_with(program):
        (tmp_path / program).touch(0o755)
        return str(tmp_path)

    return path_with


def test_a_missing_redis_is_named_before_anything_starts(tmp_path, path_with):
    result = Installation(tmp_path / "home", PATH=path_with("apt-get")).run("demo")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.replace("sudo ", "") == (
        "jrisq: Not installed: Redis. Run this:\n"
        "  apt-get update && apt-get install --no-install-recommends redis-server\n"
    )
    assert not (tmp_path / "home" / "postgres").exists()


@pytest.mark.parametrize(
    ("manager", "has_postgres", "variables", "names", "ending"),
    [
        (
            "apt-get", False, [], "GDAL, GEOS, PostgreSQL, PostGIS, Redis",
            "install --no-install-recommends gdal-bin postgresql postgresql-postgis redis-server",
        ),
        ("dnf", True, [], "GDAL, GEOS, PostGIS, Redis", "dnf install gdal geos postgis valkey"),
        ("brew", False, ["DATABASE_URL", "CELERY_BROKER_URL"], "GDAL, GEOS", "  brew install gdal geos"),
    ],
)  # fmt: skip
def test_one_command_installs_all_that_is_missing(
    monkeypatch, path_with, tmp_path, manager, has_postgres, variables, names, ending
):
    without_postgis = postgres._Installed(tmp_path, "15", has_postgis=False)
    monkeypatch.setattr(system_packages, "find_library", lambda _: None)
    monkeypatch.setattr(system_packages, "_installations", lambda: [without_postgis] * has_postgres)
    monkeypatch.setenv("PATH", path_with(manager))
    monkeypatch.delenv("JRISQ_POSTGRES_BIN", raising=False)
    for variable in variables:
        monkeypatch.setenv(variable, "elsewhere")
    with pytest.raises(cli.ServiceError, match=f"^Not installed: {names}. Run this:\n.*{ending}$"):
        cli._run(["demo"])


class Installed(Installation):
    def __init__(self, venv, home, **environment):
        self.program, self.home = venv / "bin" / "jrisq", home
        self.environment = {"PATH": "/usr/bin:/bin", "JRISQ_HOME": str(home)} | environment

    def start(self, *arguments, **options):
        options |= AS_USER | {"env": self.environment, "cwd": "/", "stdin": subprocess.DEVNULL}
        return subprocess.Popen([self.program, *arguments], text=True, **options)


@pytest.fixture
def folder():
    """pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory(prefix="jrisq-installed-") as name:
        Path(name).chmod(0o755)
        yield Path(name)


def users_folder(path):
    path.mkdir(exist_ok=True)
    if AS_USER:
        subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", path], check=True)
    return path


def pip_install(venv, requirement, **options):
    """With the newest dependencies. Root's own Python may be out of another user's reach."""
    subprocess.run(
        ["/usr/bin/python3" if AS_USER else sys.executable, "-m", "venv", venv], check=True, **options
    )
    subprocess.run([venv / "bin" / "pip", "install", "--quiet", requirement], check=True, **options)
    # They change from run to run, so a failed test shows them among its captured output.
    subprocess.run([venv / "bin" / "pip", "freeze"], check=True, **options)


@pytest.mark.slow
def test_a_service_user_who_can_write_only_to_jrisq_home_runs_the_demo_from_a_wheel(tracked, folder):
    venv = folder / "venv"
    pip_install(venv, build_wheel(copy_source(tracked, folder / "source")))
    shutil.rmtree(folder / "source")
    subprocess.run(["chmod", "-R", "a-w", venv], check=True)
    installation = Installed(venv, users_folder(folder / "home"), HOME="/nonexistent")
    check_the_demo(installation)
    assert list(installation.home.glob("cache/numba/*/*.nbi"))
    assert list(installation.home.glob("cache/matplotlib/fontlist*"))


@pytest.mark.slow
def test_an_ordinary_user_installs_from_git_and_runs_the_demo(tracked, folder):
    source, own = copy_source(tracked, folder / "source"), users_folder(folder / "user")
    for command in ("init -q", "add .", "-c user.name=test -c user.email=test@jrisq.invalid commit -qm test"):
        subprocess.run(["git", *command.split()], cwd=source, check=True)
    environment = os.environ | {"HOME": str(own), "PATH": "/usr/bin:/bin"}
    pip_install(own / "venv", f"git+{users_folder(source).as_uri()}", env=environment, cwd=own, **AS_USER)
    shutil.rmtree(source)
    check_the_demo(Installed(own / "venv", users_folder(own / "home"), HOME=str(own)))


def check_the_demo(installation):
    assert installation.output("--version") == f"jrisq {VERSION}"
    with installation.serving("demo") as site:

        def fetch(path):
            status, body = site.request(path, headers={"Accept-Language": "ja"})
            assert status == 200, f"{path} answered {status}"
            return body

        events = wait_for(lambda: json.loads(fetch("/api/v1/events/"))["results"])
        assert len(events) == 1, events
        (drill,) = events
        wait_for(lambda: site.report(drill["id"])["exposure"]["5-"])
        report = f"/events/{drill['id']}/reports/{site.report(drill['id'])['number']}/"
        assert '<html lang="ja">' in fetch("/").decode()
        assert "訓練" in fetch("/").decode()  # a drill
        for page in ("/", "/admin/login/", "/api/v1/docs/"):
            static_files = set(re.findall(r'"(/static/[^"]+\.\w+)"', fetch(page).decode()))
            assert static_files, page
            assert all(map(fetch, static_files))
        assert len(Image.open(BytesIO(fetch(report + "tiles/intensity/7/114/49.png"))).getcolors()) > 2
        assert "訓練" in PdfReader(BytesIO(fetch(report + "summary.pdf"))).pages[0].extract_text()
        assert b"WMS_Capabilities" in fetch("/ows?service=WMS&request=GetCapabilities")
        (geopackage := installation.home / "report.gpkg").write_bytes(fetch(report + "report.gpkg"))
        with closing(sqlite3.connect(geopackage)) as database:
            assert database.execute("SELECT count(*) FROM stations").fetchone()[0] > 0
    assert site.process.returncode == 0, site.diagnosis()
    assert processes_of(installation.home) == {}, site.diagnosis()
    complaints = re.findall(".*(?:Traceback|Warning|WARNING|ERROR|Fontconfig).*", site.log.read_text())
    assert not complaints, "\n".join(["The demo worked, but it logged:", *complaints, site.diagnosis()])
