"""Unpacks gzip and zip, never further than a limit, so that a small file cannot fill the memory."""

import gzip
import io
import zipfile
import zlib

from .records import FormatError

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile, RuntimeError)
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # Python unpacks the others with no limit


def unpacked(content: bytes, max_bytes: int) -> bytes:
    """The one file in an archive, cut one byte past the limit. Anything else comes back as it is."""
    try:
        if content.startswith(_GZIP):
            return gzip.GzipFile(fileobj=io.BytesIO(content)).read(max_bytes + 1)
        if content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(content))
            return archive.open(_only_file(archive)).read(max_bytes + 1)
    except FormatError:
        raise
    except _DAMAGE as error:
        kind = "zip" if content.startswith(_ZIP) else "gzip"
        raise FormatError(f"the {kind} archive is damaged, cut short or locked: {error}") from None
    return content


def _only_file(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [
        file for file in archive.infolist() if not file.is_dir() and not file.filename.startswith("__MACOSX/")
    ]
    if any(file.filename == "xl/workbook.xml" for file in files):
        raise FormatError("it is an xlsx workbook: save the sheet as CSV")
    if len(files) != 1:
        raise FormatError(f"it is a zip archive of {len(files):,} files: unpack it, and give the one to read")
    if files[0].compress_type not in _BOUNDED_METHODS:
        raise FormatError("the zip archive is not compressed with deflate: unpack it")
    return files[0]
