"""Regions, towns and postal codes."""

from django.contrib.gis.db import models
from django.utils.translation import gettext_lazy as _


class Region(models.Model):
    code = models.CharField(_("code"), primary_key=True, max_length=5, help_text="JIS X 0401, JIS X 0402")
    name = models.CharField(_("name"), max_length=100)
    name_en = models.CharField(_("English name"), max_length=100)
    boundary = models.MultiPolygonField()

    class Meta:
        abstract = True
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class Prefecture(Region):
    pass


class Municipality(Region):
    prefecture = models.ForeignKey(Prefecture, models.PROTECT, "municipalities", verbose_name=_("prefecture"))
    # One that today's boundaries lack is kept, because reports name it. This one has its land now.
    successor = models.ForeignKey("self", models.PROTECT, "+", null=True, editable=False)

    class Meta(Region.Meta):
        verbose_name, verbose_name_plural = _("municipality"), _("municipalities")


class Locality(models.Model):
    """A municipality or one ward of a designated city, with the towns in it."""

    code = models.CharField(primary_key=True, max_length=5)
    municipality = models.ForeignKey(Municipality, models.PROTECT, related_name="localities")
    name = models.CharField(max_length=100)
    centre = models.PointField(help_text="The town closest to the middle of its towns")
    towns = models.JSONField(help_text="Latitude and longitude by the town's normalised name")

    class Meta:
        verbose_name_plural = "localities"

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class TownList(models.Model):
    """A locality's towns as they are written, with each chōme apart."""

    locality = models.OneToOneField(Locality, models.CASCADE, primary_key=True, related_name="+")
    towns = models.JSONField(help_text="Rows of name, latitude and longitude")

    def __str__(self) -> str:
        return self.locality_id


class PostalCode(models.Model):
    """A code that crosses a border has a row for each side."""

    code = models.CharField(max_length=7, db_index=True)
    locality = models.ForeignKey(Locality, models.PROTECT, related_name="+", db_index=False)
    town = models.CharField(max_length=100, blank=True)

    def __str__(self) -> str:
        return f"{self.code[:3]}-{self.code[3:]}"
