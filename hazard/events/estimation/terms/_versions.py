"""Stored versions of the station terms. None ever changes."""

from contextlib import AbstractContextManager
from functools import lru_cache

from django.db import transaction

from hazard.inventory.grid import grid_of
from hazard.inventory.models import Dataset
from hazard.inventory.versions import VersionError
from hazard.runtime.locks import lock_until_commit, try_lock
from hazard.runtime.packing import pack_columns, unpack_columns
from hazard.science.station_terms import Terms

from ...models import TermSet
from ._book import Book, PinnedBook

_LOCK = "station terms"


def current_terms_version() -> int | None:
    return TermSet.objects.filter(is_current=True).values_list("pk", flat=True).first()


@transaction.atomic
def roll_back_terms(to_version: int | None = None) -> int | None:
    """To the version before, or to any version, or with 0 to no terms. It returns the one now in use."""
    lock_terms()
    current = TermSet.objects.filter(is_current=True)
    if to_version is None and not current.exists():
        raise VersionError("no station terms are in use, so there is nothing to roll back")
    target = current.values_list("parent", flat=True).get() if to_version is None else to_version or None
    current.update(is_current=False)
    if target and not TermSet.objects.filter(pk=target).update(is_current=True):
        raise VersionError(f"there is no version {target} of the station terms")
    return target


def lock_terms() -> None:
    lock_until_commit(_LOCK)


def try_to_lock_terms() -> AbstractContextManager[bool]:
    return try_lock(_LOCK)


def read_book(version: int | None) -> Book:
    if version is None:
        return Book()
    return Book(**unpack_columns(TermSet.objects.values_list("content", flat=True).get(pk=version)))  # type: ignore[arg-type]


def save_book(book: Book, parent: int | None, source: str) -> int:
    TermSet.objects.filter(is_current=True).update(is_current=False)
    return TermSet.objects.create(
        parent_id=parent,
        is_current=True,
        source=source[:200],
        earthquake_count=len(book.learned),
        station_count=sum(map(bool, book.earthquakes)),
        content=pack_columns(vars(book)),
    ).pk


@lru_cache(maxsize=4)
def pinned_terms(version: int | None, dataset: Dataset) -> tuple[Book, Terms]:
    """The book is shared, and must not be changed."""
    book = PinnedBook(**vars(read_book(version)))
    return book, book.terms(grid_of(dataset))
