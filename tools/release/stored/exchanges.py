"""Questions put to an installation with their answers, and the file that keeps them."""

import base64
import json
import lzma
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

ANSWERS, BACKUP = "answers.json.xz", "backup.tar"


@dataclass(frozen=True)
class Question:
    """`method` is GET or POST for an address, ROWS for a model's label, or RUN for a command."""

    method: str
    target: str
    status: int = 200
    token: str = ""
    as_user: bool = False  # in the browser that logs in
    document: Any = None  # sent as JSON
    form: dict[str, Any] | None = None
    mentions: list[str] = field(default_factory=list)  # of a page, nothing else is compared
    only: list[str] = field(default_factory=list)  # the keys to compare, where the rest is worked out afresh
    ignored: list[str] = field(default_factory=list)  # keys that change with the clock

    def __str__(self) -> str:
        return f"{self.method} {self.target}"


@dataclass(frozen=True)
class Exchange:
    question: Question
    status: int = 0
    media_type: str = ""
    body: bytes = b""


def write_exchanges(path: Path, exchanges: list[Exchange], preset: int = 0) -> None:
    """`preset` is how hard xz tries, from 0 to 9."""
    records = []
    for exchange in exchanges:
        try:
            body = {"text": exchange.body.decode()}
        except UnicodeDecodeError:
            body = {"base64": base64.b64encode(exchange.body).decode()}
        records.append(asdict(exchange) | {"body": body})
    path.write_bytes(lzma.compress(json.dumps(records, ensure_ascii=False, indent=1).encode(), preset=preset))


def read_exchanges(path: Path) -> list[Exchange]:
    exchanges = []
    for record in json.loads(lzma.decompress(path.read_bytes())):
        body = record["body"]
        content = body["text"].encode() if "text" in body else base64.b64decode(body["base64"])
        exchanges.append(
            Exchange(Question(**record["question"]), record["status"], record["media_type"], content)
        )
    return exchanges
