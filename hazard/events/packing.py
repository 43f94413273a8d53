"""Tables of thousands of stations as compressed JSON columns. JSONB is slower to write and read."""

import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any


def pack_columns(columns: Mapping[str, Sequence[Any]]) -> bytes:
    return zlib.compress(json.dumps(columns, ensure_ascii=False, separators=(",", ":")).encode(), 1)


def unpack_columns(packed: bytes) -> dict[str, list[Any]]:
    return json.loads(zlib.decompress(packed))
