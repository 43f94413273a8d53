"""What keeps `estimate` and `datasets` quick to start. `benchmarks/startup.py` times them."""

import json
import sys

import pytest
from django.db import connection

from hazard.inventory.gazetteer import Gazetteer
from hazard.inventory.models import FragilityMethod, Locality, TownList
from hazard.science.ground import Ground
from jrisq._put_off import put_off
from jrisq._readiness import INSTALLATION_LOCK, is_prepared
from jrisq.installation import installation_lock
from tests.cast import telegram
from tests.running import run_here

OF_THE_SERVERS = {"celery", "rest_framework", "django.contrib.admin", "hazard.alerts.models", "matplotlib"}
SLOW_AND_UNUSED = {"scipy.optimize", "scipy.ndimage", "scipy.fft._basic", "django.db.migrations.loader"}
THEN_LIST_MODULES = "import sys; from jrisq.cli import main; main(); print(*sys.modules, file=sys.stderr)"


def output_and_modules(*arguments):
    result = run_here(*arguments, program=THEN_LIST_MODULES)
    assert result.returncode == 0, result.stderr
    return result.stdout, set(result.stderr.splitlines()[-1].split())


def test_datasets_imports_no_heavy_library(db):
    output, modules = output_and_modules("datasets")
    assert "Starter data" in output
    assert modules & {"numba", "scipy", *OF_THE_SERVERS, *SLOW_AND_UNUSED} == set()


def test_a_refused_restore_does_not_keep_other_commands_waiting(db):
    with pytest.raises(ValueError, match="refused"), installation_lock():
        raise ValueError("refused")
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_unlock({INSTALLATION_LOCK})")
        assert cursor.fetchone() == (False,)  # it was no longer held


def test_estimate_imports_only_what_it_uses_and_gives_the_whole_projects_report(estimate, write):
    path = write(telegram())
    expected = estimate(path)
    output, modules = output_and_modules("estimate", path, "--json")
    assert json.loads(output) == expected
    assert "numba" in modules
    assert modules & {*OF_THE_SERVERS, *SLOW_AND_UNUSED} == set()


@pytest.mark.parametrize(
    "undoing",
    [
        "DELETE FROM django_migrations WHERE app = 'security'",
        "DELETE FROM django_migrations WHERE app = 'sessions'",
        "DELETE FROM django_migrations WHERE app = 'tanks' AND name LIKE '0001%'",
        f"UPDATE {FragilityMethod._meta.db_table} SET leads = false",
        f"DELETE FROM {TownList._meta.db_table}",
        "ALTER TABLE tanks_zone RENAME TO not_yet_made",
    ],
)
def test_a_database_that_lacks_a_migration_or_starter_data_is_not_prepared(db, undoing):
    assert is_prepared()
    with connection.cursor() as cursor:
        cursor.execute(undoing)
    assert not is_prepared()


def test_a_module_that_is_put_off_is_imported_when_it_is_used(tmp_path, monkeypatch):
    (tmp_path / "tardy.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    put_off(["tardy"])
    import tardy

    assert "ANSWER" not in vars(sys.modules["tardy"])
    assert tardy.ANSWER == 42
    assert "ANSWER" in vars(sys.modules.pop("tardy"))


def test_the_cached_ground_is_the_one_that_the_cells_give(grid):
    for cached, fresh in zip(grid.ground.arrays, Ground(grid.cells, grid.amplification).arrays, strict=True):
        assert not cached.flags.writeable  # so it is the file's
        assert cached.tobytes() == fresh.tobytes()


@pytest.mark.parametrize("name", ["本町", 'a"b', "a\\b"])
def test_the_gazetteer_reads_a_town_whatever_its_name_holds(db, name):
    Gazetteer()  # leaves a copy on disk, which the change must outdate
    Locality.objects.filter(pk="43443").update(towns={name: [32.5, 130], "宮園": [32.75, 130.25]})
    gazetteer = Gazetteer()
    assert gazetteer.find_town("43443", "宮園") == (32.75, 130.25, True)
    assert gazetteer._by_code["43443"].position_of(name) == (32.5, 130)


def test_the_copy_of_the_towns_is_used_and_is_made_again_when_it_is_cut_short(
    db, settings, tmp_path, django_assert_num_queries
):
    settings.JRISQ_HOME = tmp_path
    expected = Gazetteer().find("益城町宮園")
    assert expected.is_town
    with django_assert_num_queries(2):  # the prefectures, and whether the copy still holds
        assert Gazetteer().find("益城町宮園") == expected
    copy = settings.JRISQ_HOME / "cache" / "localities"
    copy.write_bytes(copy.read_bytes()[:1000])
    assert Gazetteer().find("益城町宮園") == expected
