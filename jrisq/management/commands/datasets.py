from typing import Any

from hazard.formats.records import JST
from hazard.inventory.datasets import current_dataset, lineage
from hazard.inventory.models import Dataset

from .. import base

_FILES_NAMED = 3


class Command(base.Command):
    help = "Lists the versions of the dataset."

    def handle(self, *args: Any, **options: Any) -> None:
        base.ensure_prepared()
        line = lineage(current_dataset())
        self.stdout.write(f"{'Version':<9}{'Made (JST)':<18}{'State':<13}Files")
        for dataset in Dataset.objects.order_by("pk"):
            state = "in use" if dataset.is_current else "earlier" if dataset in line else "rolled back"
            names = [file["name"] for file in dataset.files] or [dataset.name]
            more = f" and {len(names) - _FILES_NAMED} more" * (len(names) > _FILES_NAMED)
            made = f"{dataset.created_at.astimezone(JST):%Y-%m-%d %H:%M}"
            self.stdout.write(f"{dataset.pk:<9}{made:<18}{state:<13}{', '.join(names[:_FILES_NAMED])}{more}")
