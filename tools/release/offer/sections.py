"""The lists that a release has, and how each is made and compared."""

from collections.abc import Callable
from pathlib import Path

from django.urls import get_resolver
from drf_spectacular.settings import spectacular_settings

from .. import PACKAGES
from .api import api_breaks, describe_api
from .commands import command_breaks, describe_commands
from .listing import Listing, find_breaks, read_listing, write_listing
from .project import describe_migrations, describe_settings, describe_tasks
from .public_names import public_names
from .python import describe_names, name_breaks
from .routes import describe_addresses, sample_addresses

SECTIONS: dict[str, Callable[[Listing, Listing], list[str]]] = {
    "python": name_breaks,
    "commands": command_breaks,
    "settings": find_breaks,
    "tasks": name_breaks,
    "routes": find_breaks,
    "api": api_breaks,
    "migrations": find_breaks,
}


def list_the_release(source: Path, target: Path) -> None:
    """Writes the lists of the running code, which is in `source`."""
    names = public_names(source, PACKAGES)
    _write_lists(target, names, list(sample_addresses(get_resolver())))
    if unchecked := sorted(set(names) - read_section(target, "python").keys()):
        raise LookupError(f"these names are in the source, and no import finds them: {unchecked}")


def list_again(release: Path, target: Path) -> None:
    """Writes the lists of the running code, for the names and the addresses that a release had."""
    _write_lists(target, list(read_section(release, "python")), list(read_section(release, "routes")))


def read_section(folder: Path, section: str) -> Listing:
    return read_listing(folder / f"{section}.txt")


def _write_lists(target: Path, names: list[str], addresses: list[str]) -> None:
    listings = {
        "tasks": describe_tasks(),  # first, since an import registers a task that no worker may have
        "settings": describe_settings(),
        "commands": describe_commands(),
        "routes": describe_addresses(get_resolver(), addresses),
        "api": describe_api(spectacular_settings.DEFAULT_GENERATOR_CLASS().get_schema(public=True)),
        "migrations": describe_migrations(),
        "python": describe_names(names, PACKAGES),
    }
    for section, listing in listings.items():
        write_listing(target / f"{section}.txt", listing)
