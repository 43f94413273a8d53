"""JMA's telegrams on the Kumamoto earthquake of 2026."""

import json
from datetime import date, datetime, timedelta
from typing import NamedTuple

from tests.running import REFERENCE_DATA

DAY = date(2026, 7, 28)

_FOLDER = REFERENCE_DATA / "telegrams/kumamoto-2026"


class File(NamedTuple):
    type: str
    issued_at: datetime
    content: bytes

    def days_earlier(self, days: int) -> bytes:
        """Another earthquake: the same telegram on another day."""
        day = DAY - timedelta(days)
        dated = self.content.replace(DAY.isoformat().encode(), day.isoformat().encode())
        return dated.replace(f"{DAY:%Y%m%d}".encode(), f"{day:%Y%m%d}".encode())


def read_files() -> list[File]:
    """They are JMA's JSON, which mirrors its XML. Their frames are dated now, so that none is stale."""
    files = []
    for path in sorted(_FOLDER.glob("*.json")):
        content = path.read_bytes()
        issued_at = datetime.fromisoformat(json.loads(content)["Control"]["DateTime"])
        files.append(File(path.name.split("_")[2].replace("5k", "53"), issued_at, content))
    return files
