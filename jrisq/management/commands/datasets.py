from typing import Any

from hazard.formats.records import JST
from hazard.inventory.datasets import current_dataset, lineage
from hazard.inventory.models import Dataset

from ..._terminal import say, word
from .. import base

_FILES_NAMED = 3


class Command(base.Command):
    help = "Lists the versions of the dataset."

    def handle(self, *args: Any, **options: Any) -> None:
        base.ensure_prepared()
        line = lineage(current_dataset())
        self.stdout.write(f"{word('Version'):<9}{word('Made (JST)'):<18}{word('State'):<13}{word('Files')}")
        for dataset in Dataset.objects.order_by("pk"):
            state = "in use" if dataset.is_current else "earlier" if dataset in line else "rolled back"
            made = f"{dataset.created_at.astimezone(JST):%Y-%m-%d %H:%M}"
            self.stdout.write(f"{dataset.pk:<9}{made:<18}{word(state):<13}{_files_of(dataset)}")


def _files_of(dataset: Dataset) -> str:
    if not (names := [file["name"] for file in dataset.files]):
        return base.name_of(dataset)
    named = ", ".join(names[:_FILES_NAMED])
    more = len(names) - _FILES_NAMED
    return f"{named} {say(f'and {more} more')}" if more > 0 else named
