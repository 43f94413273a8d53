"""Stations, what they sent, and what was learned of them."""

from django.contrib.gis.db import models
from django.utils.translation import gettext_lazy as _

from ._events import Event


class Station(models.Model):
    class Source(models.TextChoices):
        LIST = "list", _("A station list")
        CATALOGUE = "catalogue", _("JMA's catalogue (matched by name only)")
        OBSERVATION = "observation", _("Its own readings")

    code = models.CharField(_("code"), max_length=120, unique=True)
    name = models.CharField(_("name"), max_length=100, blank=True)
    name_key = models.TextField(db_index=True, editable=False)
    position = models.PointField(null=True)  # a station can be disabled by its code alone
    avs30_m_s = models.FloatField("AVS30 (m/s)", null=True, blank=True)
    source = models.CharField(_("source"), max_length=20, choices=Source)
    opened_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    is_disabled = models.BooleanField(_("disabled"), default=False, db_default=False, db_index=True)
    disabled_because = models.CharField(
        _("reason"), max_length=200, blank=True, db_default="", help_text=_("Reports show it to the public.")
    )

    class Meta:
        verbose_name, verbose_name_plural = _("station"), _("stations")

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class AreaMunicipality(models.Model):
    """A municipality or ward that was learned to lie in one of JMA's areas."""

    area = models.CharField(max_length=100)
    city_code = models.CharField(max_length=5)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["area", "city_code"], name="one_row_per_area_and_city")
        ]

    def __str__(self) -> str:
        return f"{self.city_code} in {self.area}"


class Batch(models.Model):
    """One request or file. Batches meet only inside a stream: all live data, or one replay or drill."""

    stream = models.CharField(max_length=50)
    sender = models.CharField(max_length=100, blank=True)
    received_at = models.DateTimeField(auto_now_add=True)
    content = models.BinaryField(help_text="As it was sent, compressed with zlib")
    rejected = models.JSONField(default=list)
    is_stale = models.BooleanField(db_default=False, help_text="Fetched too late to be news")

    class Meta:
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class Telegram(models.Model):
    batch = models.OneToOneField(Batch, models.CASCADE, primary_key=True, related_name="telegram")
    event = models.ForeignKey(Event, models.PROTECT, null=True, blank=True, related_name="telegrams")
    jma_event_id = models.CharField(max_length=100, db_index=True)  # its earthquake's, which may change
    sent_event_id = models.CharField(
        max_length=100, blank=True, db_default="", db_index=True, help_text="Its own, if that was kept"
    )
    type = models.CharField(max_length=6)
    serial = models.PositiveIntegerField()
    issued_at = models.DateTimeField()
    cancelled = models.BooleanField()
    origin_time = models.DateTimeField(null=True, blank=True, db_index=True)  # or the time of detection
    hypocentre = models.JSONField(null=True, blank=True)
    detected_at = models.DateTimeField(null=True, blank=True)
    is_correction = models.BooleanField(db_default=False)
    areas = models.JSONField(null=True, blank=True, help_text="A bulletin's, as rows")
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


class TermSet(models.Model):
    """One version of the station terms. `content` is a terms/_book.py `Book`, packed as columns."""

    parent = models.ForeignKey("self", models.PROTECT, "+", null=True, verbose_name=_("made from"))
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    is_current = models.BooleanField(_("in use"), default=False)
    source = models.CharField(_("source"), max_length=200)
    earthquake_count = models.PositiveIntegerField(_("earthquakes"))
    station_count = models.PositiveIntegerField(_("stations"))
    content = models.BinaryField()

    class Meta:
        verbose_name = verbose_name_plural = _("station terms")
        constraints = [
            models.UniqueConstraint(
                fields=["is_current"], condition=models.Q(is_current=True), name="one_current_term_set"
            )
        ]

    def __str__(self) -> str:
        return f"{self.pk}: {self.source}"
