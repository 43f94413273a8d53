"""Checks that there is room to store an earthquake, and a copy of what is stored."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from ._probes import Probes, is_loopback
from .findings import Finding, written_time
from .models import Record

_FULL_MB, _LOW_MB = 500, 3000  # a new version of the mesh takes 375 MB, and a large earthquake about 100
_RECENT_BACKUP = timedelta(days=2)
_DEBIANS_POSTGRES = Path("/var/lib/postgresql")


def check_disks(probes: Probes | None) -> Iterator[Finding]:
    free_mb = _free_mb()
    mend = _("Free some space. The folder `downloads` in JRISQ_HOME may be deleted, as may old backups.")
    for folder, megabytes in free_mb.items():
        if megabytes < _LOW_MB:
            text = _("The disk that holds %(folder)s has only %(size)d MB free.") % {
                "folder": folder,
                "size": megabytes,
            }
            yield Finding("disk", "fault" if megabytes < _FULL_MB else "warning", text, mend)
    if (least_mb := min(free_mb.values())) >= _LOW_MB:
        yield Finding(
            "disk",
            "ok",
            _("This machine's disks have at least %(size)d GB free.") % {"size": least_mb // 1000},
        )


def check_backups(probes: Probes | None) -> Iterator[Finding]:
    mend = _("Run `systemctl enable --now jrisq-backup.timer`, or `jrisq backup FOLDER`.")
    if not (last := Record.last(Record.Kind.BACKUP)):
        yield Finding("backup", "warning", _("No backup has been made."), mend)
        return
    text = _("The last backup was made at %(time)s.") % {"time": written_time(last.made_at)}
    if last.made_at < timezone.now() - _RECENT_BACKUP:
        yield Finding("backup", "warning", text, mend)
    else:
        yield Finding("backup", "ok", text)


def _free_mb() -> dict[Path, int]:
    """By the first folder on each disk. A database on another machine is out of sight."""
    folders = [settings.JRISQ_HOME, Path(tempfile.gettempdir())]
    host = connection.settings_dict["HOST"]
    if not host or host.startswith("/") or is_loopback(host):
        folders.append(_DEBIANS_POSTGRES)
    by_device: dict[int, tuple[Path, int]] = {}
    for folder in folders:
        with suppress(OSError):
            by_device.setdefault(folder.stat().st_dev, (folder, shutil.disk_usage(folder).free // 10**6))
    return dict(by_device.values())
