import tarfile
from pathlib import Path

import psycopg
import pytest
from django.core.management import CommandError

from jrisq._backups import BackupError, _unpack
from tests.running import Installation


def checksums(url):
    with psycopg.connect(url) as database:
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        query = "SELECT count(*), sum(hashtext(row::text)) FROM {} row"
        return {table: database.execute(query.format(table)).fetchone() for (table,) in tables}


@pytest.mark.slow
def test_a_backup_is_restored_whole_with_its_key_and_a_damaged_one_is_refused(copy_database, tmp_path):
    """The fault drill in benchmarks/ does the same at full size, and serves from the result."""
    source = copy_database("original")
    with psycopg.connect(source, autocommit=True) as server:
        for table in ("inventory_meshblock", "inventory_postalcode"):
            server.execute(f"DELETE FROM {table} WHERE ctid NOT IN (SELECT ctid FROM {table} LIMIT 50)")
        server.execute(
            "INSERT INTO runtime_failingitem (work, item, version, attempts, since, next_try_at, error) "
            "VALUES ('mail.planning', 'event 1', '', 3, now(), now(), 'KeyError')"
        )
        server.execute("CREATE DATABASE restored")
    installation = Installation(tmp_path / "home", DATABASE_URL=source)
    (folder := tmp_path / "back ups").mkdir()
    backup = Path(installation.output("backup", folder))
    assert (backup.stat().st_mode & 0o777, list(folder.iterdir())) == (0o600, [backup])

    target = source.removesuffix("original") + "restored"
    restored = Installation(tmp_path / "new home", DATABASE_URL=target)
    assert restored.output("restore", backup).startswith("Restored the backup of 20")
    original = checksums(source)
    assert original["doctor_record"][0] == 1  # the note of this backup, which is made once it is whole
    assert checksums(target) == original | {"doctor_record": (0, None)}
    assert (restored.home / "secret-key").read_text() == (installation.home / "secret-key").read_text()

    whole = backup.read_bytes()
    with tarfile.open(backup) as archive:
        middle = archive.getmember("database.dump").offset_data + 1000
    for content, cause in (
        (whole[: len(whole) // 2], "cut short"),
        (b"", "not a backup"),
        (whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :], "checksum"),
        (whole.replace(b'"format": 1', b'"format": 2', 1), "later release"),
        (whole.replace(b"0001_initial", b"9999_initial", 1), "later release"),
    ):
        backup.write_bytes(content)
        with pytest.raises(BackupError, match=cause):
            _unpack(backup, tmp_path / "dump")


def test_neither_command_overwrites_anything(command, write, tmp_path):
    precious = write("precious")
    with pytest.raises(CommandError, match="never replaces"):
        command("backup", precious)
    with pytest.raises(CommandError, match="missing is not a folder"):
        command("backup", f"{tmp_path}/missing/")
    with pytest.raises(CommandError, match="never overwrites"):
        command("restore", precious)
    assert precious.read_text() == "precious"
