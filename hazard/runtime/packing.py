"""Tables as compressed JSON columns, since JSONB is slower to write and read, and arrays as .npz."""

import io
import json
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack_columns(columns: Mapping[str, Sequence[Any]]) -> bytes:
    return zlib.compress(json.dumps(columns, ensure_ascii=False, separators=(",", ":")).encode(), 1)


def unpack_columns(packed: bytes) -> dict[str, list[Any]]:
    return json.loads(zlib.decompress(packed))


def pack_arrays(groups: Mapping[str, Mapping[str, NDArray]]) -> bytes:
    """An array is stored as `group/name`, or under its name alone for the group ""."""
    return _compressed(_as_npz(groups))


def pack_arrays_in(pool: Executor, groups: Mapping[str, Mapping[str, NDArray]]) -> Future[bytes]:
    """The same. Only the compression goes to the pool, since only that can do without the GIL."""
    return pool.submit(_compressed, _as_npz(groups))


def _as_npz(groups: Mapping[str, Mapping[str, NDArray]]) -> bytes:
    if not groups:
        return b""
    arrays: dict[str, Any] = {
        f"{group}/{name}".lstrip("/"): a for group, own in groups.items() for name, a in own.items()
    }
    np.savez(content := io.BytesIO(), **arrays)
    return content.getvalue()


def _compressed(content: bytes) -> bytes:
    return content and zlib.compress(content, 1)


def unpack_arrays(packed: bytes) -> dict[str, dict[str, NDArray]]:
    groups: dict[str, dict[str, NDArray]] = defaultdict(dict)
    if packed:
        with np.load(io.BytesIO(zlib.decompress(packed))) as arrays:
            for key, array in arrays.items():
                group, _, name = key.rpartition("/")
                groups[group][name] = array
    return dict(groups)
