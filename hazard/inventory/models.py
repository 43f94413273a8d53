import uuid

from django.contrib.gis.db import models

from hazard.science import fragility


class Provenance(models.TextChoices):
    OFFICIAL = "official"
    DERIVED = "derived"
    ASSUMED = "assumed"


class Region(models.Model):
    code = models.CharField(primary_key=True, max_length=5, help_text="JIS X 0401 or 0402")
    name = models.CharField(max_length=100)
    name_en = models.CharField("English name", max_length=100)
    boundary = models.MultiPolygonField()

    class Meta:
        abstract = True
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class Prefecture(Region):
    pass


class Municipality(Region):
    prefecture = models.ForeignKey(Prefecture, models.PROTECT, related_name="municipalities")

    class Meta(Region.Meta):
        verbose_name_plural = "municipalities"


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


class Dataset(models.Model):
    """One version of the mesh. It never changes, so reports can be redrawn from it."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    name = models.CharField(max_length=100)
    created_at = models.DateTimeField(auto_now_add=True)
    is_current = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["is_current"], condition=models.Q(is_current=True), name="one_current_dataset"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} (version {self.pk})"


class Layer(models.Model):
    """Where one kind of data in a dataset came from."""

    class Kind(models.TextChoices):
        BOUNDARIES = "boundaries"
        AVS30 = "avs30", "AVS30"
        NIGHT_POPULATION = "night_population"
        DAY_POPULATION = "day_population"
        BUILDINGS = "buildings"
        PLACES = "places"

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="layers")
    kind = models.CharField(max_length=30, choices=Kind)
    provenance = models.CharField(max_length=10, choices=Provenance)
    source = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.kind}: {self.provenance}"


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

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "code"], name="one_block_per_code")]

    def __str__(self) -> str:
        return self.code


class Reliability(models.TextChoices):
    """How a curve's parameters were obtained."""

    PUBLISHED = "published", "Read in the publication"
    SECONDARY = "secondary", "Seen in a secondary source"
    DERIVED = "derived", "Derived or fitted"
    UNVERIFIED = "unverified"


class FragilityMethod(models.Model):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=100)
    source = models.TextField()
    enabled = models.BooleanField(default=True)

    class Meta:
        ordering = ["slug"]

    def __str__(self) -> str:
        return self.name


class FragilityCurve(models.Model):
    method = models.ForeignKey(FragilityMethod, models.CASCADE, related_name="curves")
    structure = models.CharField(max_length=10, choices=[(name, name) for name in fragility.STRUCTURES])
    era = models.CharField(max_length=10, choices=[(name, name) for name in fragility.ERAS])
    built = models.CharField(max_length=30)
    weight = models.FloatField(help_text="This age band's assumed share of its structure and era")
    measure = models.CharField(max_length=10, choices=[("pgv", "ln PGV"), ("intensity", "intensity")])
    destroyed_lambda = models.FloatField()
    destroyed_zeta = models.FloatField()
    destroyed_reliability = models.CharField(max_length=10, choices=Reliability)
    damaged_lambda = models.FloatField(help_text="Destroyed or partly destroyed")
    damaged_zeta = models.FloatField()
    damaged_reliability = models.CharField(max_length=10, choices=Reliability)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.structure}, {self.built}"
