"""Everything that a release offered is still there, and its migrations are as it shipped them."""

import pytest

from tools.release.corrections import without_corrections
from tools.release.offer.sections import SECTIONS, read_section

pytestmark = pytest.mark.xdist_group("promises")


@pytest.fixture(scope="session")
def today(release, restored, tmp_path_factory):
    """It takes an installation, because importing `jrisq.wsgi` reads the database."""
    folder = tmp_path_factory.mktemp("lists")
    restored.probe("list-again", release, folder)
    return folder


@pytest.mark.parametrize("section", [name for name in SECTIONS if name != "migrations"])
def test_nothing_that_was_offered_is_gone_or_changed(release, today, section):
    released = read_section(release, section)
    assert released
    breaks = without_corrections(SECTIONS[section](released, read_section(today, section)), release)
    assert not breaks, "\n".join(breaks)


def test_released_migrations_are_unedited(release, today):
    released = read_section(release, "migrations")
    assert "events.0001_initial" in released
    assert SECTIONS["migrations"](released, read_section(today, "migrations")) == []
