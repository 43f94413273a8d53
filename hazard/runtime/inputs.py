"""What a reader typed into an address or a form."""

from django.forms import BaseForm

_MOST_DIGITS = 18  # what a 64-bit column holds


def id_in(text: str) -> int:
    """Reads the number of a row. It gives 0, which no row has, for what is no such number."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS else 0


def faults_in(*forms: BaseForm) -> list[str]:
    """Words the errors of their fields, each after its label."""
    return [f"{field.label}: {error}" for form in forms for field in form for error in field.errors]
