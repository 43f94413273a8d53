"""What JMA says besides intensities, which is relayed and never estimated."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from ._readings import Telegram


class TsunamiStatement(models.Model):
    """What one telegram said of tsunami warnings: a `formats.records.Tsunami`. It never changes."""

    stream = models.CharField(max_length=50)
    issued_at = models.DateTimeField()
    received_at = models.DateTimeField(default=timezone.now, db_index=True)
    is_stale = models.BooleanField(default=False, help_text="Fetched too late to be news")
    kind = models.CharField(max_length=20)
    level = models.CharField(max_length=20)
    coasts = models.JSONField(default=list, help_text="Pairs of a name and a level, the highest first")
    headline = models.TextField(blank=True)
    jma_event_ids = ArrayField(models.CharField(max_length=100), default=list)
    origin_times = ArrayField(models.DateTimeField(), default=list)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["stream", "issued_at"], name="tsunami_statement_by_time")]

    def __str__(self) -> str:
        return f"{self.kind} ({self.level}) at {self.issued_at}"


class LongPeriodObservations(models.Model):
    """The stations of one VXSE62."""

    telegram = models.OneToOneField(Telegram, models.CASCADE, primary_key=True, related_name="long_period")
    stations = models.JSONField(help_text="Rows of `formats.records.LongPeriodStation`")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.telegram)
