"""The versions of the mesh, and where their layers came from."""

import uuid

from django.contrib.gis.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

_KIND_NAMES = {
    "avs30": pgettext_lazy("kind of loaded data", "avs30"),
    "boundaries": pgettext_lazy("kind of loaded data", "boundaries"),
    "building-mix": pgettext_lazy("kind of loaded data", "building-mix"),
    "buildings": pgettext_lazy("kind of loaded data", "buildings"),
    "day-population": pgettext_lazy("kind of loaded data", "day-population"),
    "population": pgettext_lazy("kind of loaded data", "population"),
    "postal": pgettext_lazy("kind of loaded data", "postal"),
    "stations": pgettext_lazy("kind of loaded data", "stations"),
}


class Provenance(models.TextChoices):
    OFFICIAL = "official", _("official")
    DERIVED = "derived", _("derived")
    ASSUMED = "assumed", _("assumed")


class Dataset(models.Model):
    """One version of the mesh. It never changes, so reports can be redrawn from it."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    name = models.CharField(_("name"), max_length=100)
    created_at = models.DateTimeField(_("created"), auto_now_add=True)
    is_current = models.BooleanField(_("in use"), default=False)
    parent = models.ForeignKey("self", models.PROTECT, "+", null=True, verbose_name=_("made from"))
    # Of a version that changed no cell: the last one that did, whose cache it shares.
    mesh_of = models.ForeignKey("self", models.PROTECT, "+", null=True, editable=False)
    files = models.JSONField(
        _("files"), default=list, help_text=_("The name and SHA-256 of each file loaded.")
    )
    ward_names = models.JSONField(default=dict, editable=False)  # by code, for those that have cells

    class Meta:
        verbose_name, verbose_name_plural = _("dataset"), _("datasets")
        constraints = [
            models.UniqueConstraint(
                fields=["is_current"], condition=models.Q(is_current=True), name="one_current_dataset"
            )
        ]

    def __str__(self) -> str:
        return gettext("%(name)s (version %(number)s)") % {"name": self.local_name, "number": self.pk}

    @property
    def local_name(self) -> str:
        """Names are stored in English, as "Starter data with boundaries, population"."""
        start, _with, kinds = self.name.partition(" with ")
        name = gettext("Starter data") if start == "Starter data" else start
        if not kinds:
            return name
        own_kinds = ", ".join(str(_KIND_NAMES.get(kind, kind)) for kind in kinds.split(", "))
        return gettext("%(name)s with %(kinds)s") % {"name": name, "kinds": own_kinds}


class ReplacedRows(models.Model):
    """What a version's load overwrote in one table, for a rollback. _undo.py has the encoding."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="replaced_rows")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Rows replaced by version {self.dataset_id}"


class Layer(models.Model):
    """Where one kind of data in a dataset came from. With several parts, `provenance` is the weakest."""

    class Kind(models.TextChoices):
        BOUNDARIES = "boundaries", _("Boundaries")
        AVS30 = "avs30", _("Ground (AVS30)")
        NIGHT_POPULATION = "night_population", _("Night population")
        DAY_POPULATION = "day_population", _("Day population")
        BUILDINGS = "buildings", _("Buildings")
        PLACES = "places", _("Place names")
        POSTAL_CODES = "postal_codes", _("Postal codes")

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="layers")
    kind = models.CharField(_("kind"), max_length=30, choices=Kind)
    provenance = models.CharField(_("provenance"), max_length=10, choices=Provenance)
    source = models.TextField(_("source"))
    source_ja = models.TextField(_("source in Japanese"), blank=True)
    parts = models.JSONField(default=list, editable=False)  # see provenance.py; empty in the starter data

    class Meta:
        ordering = ["pk"]
        verbose_name, verbose_name_plural = _("layer"), _("layers")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.get_provenance_display()}"


class BuildingMix(models.Model):
    """An area's dwellings by class, kept to divide the buildings of later loads too.

    A prefecture's row is for those of its municipalities that have none.
    """

    code = models.CharField(max_length=5, primary_key=True)
    dwellings = models.JSONField()  # in the order of `BUILDING_CLASSES`
    provenance = models.CharField(max_length=10, choices=Provenance)
    publisher = models.TextField(blank=True)
    source = models.TextField()
    source_ja = models.TextField()

    def __str__(self) -> str:
        return self.code


class MeshBlock(models.Model):
    """A 10 km second mesh. Each array is 40 x 40 cells from the south-west; blocks.py has the encoding."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="blocks")
    code = models.CharField(max_length=6)
    footprint = models.PolygonField()
    municipality = models.BinaryField()
    avs30_m_s = models.BinaryField()
    day_population = models.BinaryField()
    night_population = models.BinaryField()
    buildings = models.BinaryField()
    ward = models.BinaryField(db_default=b"")
    parts = models.BinaryField(db_default=b"")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "code"], name="one_block_per_code")]

    def __str__(self) -> str:
        return self.code
