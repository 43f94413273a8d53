"""Looks through a release's record for the paths and the name of the machine that made it."""

import re
import socket
import subprocess
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .exchanges import ANSWERS, BACKUP, read_exchanges


def traces_of_this_machine(record: Path, folders: list[Path], pg_restore: str) -> list[str]:
    """Gives those of the folders and the host's name that it holds, even in a packed column."""
    texts = [path.read_bytes() for path in record.glob("*.txt")]
    for exchange in read_exchanges(record / ANSWERS):
        if not exchange.media_type.startswith(("image/", "application/pdf", "application/geopackage")):
            texts.append(exchange.body)
    with tarfile.open(record / BACKUP) as archive:
        members = {member.name: archive.extractfile(member).read() for member in archive}  # type: ignore[union-attr]
    sql = subprocess.check_output([pg_restore, "--file=-"], input=members["database.dump"])
    text = b"\n".join([*texts, members["manifest.json"], sql])
    everything = b"\n".join([text, *_packed_columns(sql)])
    paths = [*folders, Path(tempfile.gettempdir())]
    traces = [str(path) for path in paths if f"{path}/".encode() in everything]
    # A short name would turn up by chance in binary data.
    if re.search(rb"(?<![\w.-])%s(?![\w-])" % re.escape(socket.gethostname().encode()), text):
        traces.append(socket.gethostname())
    return traces


def _packed_columns(sql: bytes) -> Iterator[bytes]:
    for digits in re.findall(rb"\\\\x([0-9a-f]+)", sql):
        content = bytes.fromhex(digits.decode())
        with suppress(zlib.error):
            content = zlib.decompress(content)
        yield content
