"""Whether the database is ready to use, found out without importing a model or a migration."""

import pkgutil
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from django.db import ProgrammingError, connection, transaction

INSTALLATION_LOCK = "hashtextextended('jrisq installation', 0)"

# One for each thing that `prepare_database` loads.
_STARTER_ROWS = (
    "inventory_dataset",
    "inventory_fragilitymethod WHERE leads",
    "inventory_townlist",
    "surveys_questionnaireversion",
    "gas_breakcurve",
    "tanks_zone",
)


def is_prepared() -> bool:
    """Whether `prepare_database` has nothing to do. It waits for a command that is preparing or restoring."""
    has_starter_rows = " AND ".join(f"EXISTS (SELECT FROM {rows})" for rows in _STARTER_ROWS)
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT pg_advisory_lock({INSTALLATION_LOCK}), pg_advisory_unlock({INSTALLATION_LOCK})"
        )
        try:
            with transaction.atomic():
                cursor.execute(f"SELECT app, name FROM django_migrations WHERE {has_starter_rows}")
                applied = set(cursor.fetchall())
        except ProgrammingError:  # a table or a column is yet to be made
            return False
    return applied.issuperset(_shipped_migrations())


def _shipped_migrations() -> Iterator[tuple[str, str]]:
    from .settings import INSTALLED_APPS  # all of them, though this process may have loaded a few

    for app in INSTALLED_APPS:
        label = app.rpartition(".")[2].lstrip("_")
        spec = find_spec(app)
        if spec and spec.origin:
            folder = Path(spec.origin).parent / "migrations"
            yield from ((label, module.name) for module in pkgutil.iter_modules([str(folder)]))
