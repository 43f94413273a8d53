from typing import Any

from django.contrib.gis.db import models

from hazard.inventory.models import Dataset


class Kind(models.TextChoices):
    LIVE = "live"
    DRILL = "drill"
    REPLAY = "replay"


class Station(models.Model):
    class Source(models.TextChoices):
        LIST = "list", "A station list"
        CATALOGUE = "catalogue", "JMA's catalogue (matched by name only)"
        OBSERVATION = "observation", "Its own readings"

    code = models.CharField(max_length=120, unique=True)
    name = models.CharField(max_length=100, blank=True)
    name_key = models.TextField(db_index=True, editable=False)
    position = models.PointField()
    avs30_m_s = models.FloatField("AVS30 (m/s)", null=True, blank=True)
    source = models.CharField(max_length=20, choices=Source)
    opened_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class IngestToken(models.Model):
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    is_active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name


class EventQuerySet(models.QuerySet):
    def with_headlines(self) -> "EventQuerySet":
        """With the latest report's summary, and without the bulky columns."""
        bulky = (f"latest_report__{column}" for column in ("conditions", "stations", "sums"))
        return self.select_related("latest_report").defer("conditions", *bulky)


class Event(models.Model):
    """One earthquake. `revision` counts changes to its data, and a report is due until one covers it."""

    class Status(models.TextChoices):
        ACTIVE = "active"
        FINAL = "final"
        WITHDRAWN = "withdrawn"
        MERGED = "merged"

    kind = models.CharField(max_length=10, choices=Kind)
    stream = models.CharField(max_length=50)
    status = models.CharField(max_length=10, choices=Status, default=Status.ACTIVE, db_index=True)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    origin_time = models.DateTimeField(db_index=True, help_text="The hypocentre's, or the first reading's")
    epicentre = models.PointField(null=True, blank=True)
    depth_km = models.FloatField(null=True, blank=True)
    magnitude = models.FloatField(null=True, blank=True)
    place = models.CharField(max_length=100, blank=True)
    place_en = models.CharField("place in English", max_length=100, blank=True)
    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="+")
    conditions = models.JSONField(help_text="Curves and distances, pinned when the event opened")
    opened_at = models.DateTimeField(auto_now_add=True)
    revised_at = models.DateTimeField()
    revision = models.PositiveIntegerField(default=0)
    reported_revision = models.PositiveIntegerField(default=0)
    latest_report = models.ForeignKey("Report", models.PROTECT, null=True, blank=True, related_name="+")

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Event {self.pk} ({self.kind})"


class Batch(models.Model):
    """One request or file. Batches meet only inside a stream: all live data, or one replay or drill."""

    stream = models.CharField(max_length=50)
    sender = models.CharField(max_length=100, blank=True)
    received_at = models.DateTimeField(auto_now_add=True)
    content = models.BinaryField(help_text="As it was sent, compressed with zlib")
    rejected = models.JSONField(default=list)

    class Meta:
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class Telegram(models.Model):
    batch = models.OneToOneField(Batch, models.CASCADE, primary_key=True, related_name="telegram")
    event = models.ForeignKey(Event, models.PROTECT, null=True, blank=True, related_name="telegrams")
    jma_event_id = models.CharField(max_length=100, db_index=True)
    type = models.CharField(max_length=6)
    serial = models.PositiveIntegerField()
    issued_at = models.DateTimeField()
    cancelled = models.BooleanField()
    origin_time = models.DateTimeField(null=True, blank=True, db_index=True)
    hypocentre = models.JSONField(null=True, blank=True)
    readings = models.BinaryField(help_text="Placed, and packed as columns: they stand or fall together")

    def __str__(self) -> str:
        return f"{self.type} {self.jma_event_id} serial {self.serial}"


class Observation(models.Model):
    """A placed reading that came directly, and not in a telegram."""

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="observations")
    event = models.ForeignKey(Event, models.PROTECT, null=True, blank=True, related_name="observations")
    stream = models.CharField(max_length=50)
    station = models.TextField()
    intensity = models.FloatField()
    precision = models.CharField(max_length=20)
    time = models.DateTimeField()
    lat = models.FloatField()
    lon = models.FloatField()
    name = models.TextField(blank=True)
    pgv_cm_s = models.FloatField(null=True, blank=True)
    avs30_m_s = models.FloatField(null=True, blank=True)
    city_code = models.CharField(max_length=5, blank=True)
    position_source = models.CharField(max_length=20)
    row = models.PositiveIntegerField()

    class Meta:
        indexes = [models.Index(fields=["stream", "time"], name="observation_by_time")]

    def __str__(self) -> str:
        return f"{self.station}: {self.intensity}"


class Report(models.Model):
    """An estimate as published. estimates.py encodes `stations` and `sums`."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="reports")
    number = models.PositiveIntegerField()
    revision = models.PositiveIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="+")
    conditions = models.JSONField()
    summary = models.JSONField()
    stations = models.BinaryField()
    sums = models.BinaryField()

    class Meta:
        ordering = ["event_id", "number"]
        constraints = [models.UniqueConstraint(fields=["event", "number"], name="one_report_per_number")]

    def __str__(self) -> str:
        return f"Report {self.number} of event {self.event_id}"

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise ValueError("A published report never changes: add a new one")
        super().save(**options)


class Heartbeat(models.Model):
    """When a worker last finished a scheduled task."""

    worker = models.TextField(primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.worker
