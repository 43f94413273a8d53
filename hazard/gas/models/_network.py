from django.contrib.gis.db import models
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from hazard.formats import values
from hazard.formats.gas import REVIEW_SI_CM_S, STOP_SI_CM_S, THRESHOLD_RANGE_CM_S, TRIP_SI_CM_S
from hazard.formats.records import FormatError
from hazard.formats.values import LAT_RANGE, LON_RANGE
from hazard.inventory.models import between


class Layer(models.Model):
    """The last load of one kind. Blocks and regulators have rows of their own, and no `content`."""

    class Kind(models.TextChoices):
        BLOCKS = "blocks", _("Blocks")
        REGULATORS = "regulators", _("Regulators")
        PIPES = "pipes", _("Pipes")
        CUSTOMERS = "customers", _("Customers")
        BOREHOLES = "boreholes", _("Boreholes")
        GEOLOGY = "geology", _("Geological classes")
        SOURCES = "sources", _("Earthquake sources")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind, primary_key=True)
    source = models.CharField(_("source"), max_length=200)
    is_generated = models.BooleanField(_("generated"), default=False)
    amount = models.FloatField(_("amount"), help_text=_("Pipes are in km."))
    loaded_at = models.DateTimeField(_("saved"), auto_now=True)
    content = models.BinaryField(default=b"")

    class Meta:
        verbose_name = verbose_name_plural = _("network data")
        permissions = [("view_network", "Can see the gas pages, tiles and API")]

    def __str__(self) -> str:
        return self.get_kind_display()


class Block(models.Model):
    """An L-block: the unit in which low-pressure supply is stopped."""

    code = models.CharField(_("code"), max_length=100, unique=True)
    name = models.CharField(_("name"), max_length=100, blank=True)
    k_block = models.CharField(_("K-block"), max_length=100)
    stop_si_cm_s = models.FloatField(
        _("stop from SI (cm/s)"), default=STOP_SI_CM_S, validators=between(*THRESHOLD_RANGE_CM_S)
    )
    review_si_cm_s = models.FloatField(
        _("review from SI (cm/s)"), default=REVIEW_SI_CM_S, validators=between(*THRESHOLD_RANGE_CM_S)
    )
    boundary = models.MultiPolygonField()

    class Meta:
        ordering = ["code"]
        verbose_name, verbose_name_plural = _("L-block"), _("L-blocks")

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()

    def clean(self) -> None:
        if (self.review_si_cm_s or 0) > (self.stop_si_cm_s or THRESHOLD_RANGE_CM_S[1]):
            raise ValidationError(_("The threshold for review cannot be above the one for a stop."))


class Regulator(models.Model):
    code = models.CharField(_("code"), max_length=100, unique=True)
    name = models.CharField(_("name"), max_length=100, blank=True)
    block = models.ForeignKey(Block, models.PROTECT, "regulators", verbose_name=_("L-block"))
    lat = models.FloatField(_("latitude"), validators=between(*LAT_RANGE))
    lon = models.FloatField(_("longitude"), validators=between(*LON_RANGE))
    trip_si_cm_s = models.FloatField(
        _("closes itself from SI (cm/s)"), default=TRIP_SI_CM_S, validators=between(*THRESHOLD_RANGE_CM_S)
    )
    has_sensor = models.BooleanField(_("SI sensor"), default=True)
    has_remote = models.BooleanField(_("remote shut-off"), default=False)

    class Meta:
        ordering = ["code"]
        verbose_name, verbose_name_plural = _("regulator"), _("regulators")

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()

    def clean(self) -> None:
        """Its code must be as a reading's is read, or none would reach it."""
        try:
            self.code = values.code("code", self.code)
        except FormatError as error:
            raise ValidationError({"code": str(error)}) from None


class Mesh(models.Model):
    """The layers as 50 m cells. It never changes, and the newest is in use."""

    created_at = models.DateTimeField(auto_now_add=True)
    summary = models.JSONField()
    outlines = models.BinaryField()  # gzip over the blocks as GeoJSON
    cells = models.BinaryField()

    def __str__(self) -> str:
        return f"Mesh {self.pk}"
