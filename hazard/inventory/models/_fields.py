"""What the models of several apps use to check a field."""

from django.core.validators import MaxValueValidator, MinValueValidator


def between(lowest: float, highest: float) -> list:
    return [MinValueValidator(lowest), MaxValueValidator(highest)]
