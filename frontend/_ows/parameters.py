"""A request's parameters, whose names have no case, and the faults in them."""

import math
import re
from collections.abc import Iterable, Mapping

from hazard.formats.values import shown

# Clients add their own to an address that may already have them.
_LAST_ONE_COUNTS = ("SERVICE", "REQUEST", "VERSION", "ACCEPTVERSIONS")


class OwsError(Exception):
    """`code` is one of the OGC's exception codes, and `locator` names the parameter at fault."""

    def __init__(
        self, text: str, locator: str = "", code: str = "InvalidParameterValue", status: int = 400
    ) -> None:
        super().__init__(text)
        self.locator, self.code, self.status = locator, code, status


class Parameters:
    """One that is blank counts as absent."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._values: dict[str, str] = {}
        self._contradicted = set()
        for name, value in ((name.upper(), value.strip()) for name, value in pairs if value.strip()):
            if self._values.get(name, value) != value and name not in _LAST_ONE_COUNTS:
                self._contradicted.add(name)
            self._values[name] = value

    def as_dict(self) -> dict[str, str]:
        return dict(self._values)

    def name_used(self, name: str, former_name: str) -> str:
        """Clients still send some names of earlier versions."""
        return former_name if name not in self._values and former_name in self._values else name

    def get(self, name: str, former_name: str = "") -> str:
        name = self.name_used(name, former_name)
        if name in self._contradicted:
            raise OwsError(f"{name} is given twice, with different values.", name)
        return self._values.get(name, "")

    def required(self, name: str, former_name: str = "") -> str:
        if not (value := self.get(name, former_name)):
            raise OwsError(f"{name} is missing.", name, "MissingParameterValue")
        return value

    def whole(
        self,
        name: str,
        lowest: int,
        highest: int,
        default: int | None = None,
        code: str = "InvalidParameterValue",
    ) -> int:
        text = self.required(name) if default is None else self.get(name) or str(default)
        if not (re.fullmatch(r"[0-9]{1,18}", text) and lowest <= int(text) <= highest):
            raise OwsError(
                f"{name} must be a whole number from {lowest} to {highest}, not '{shown(text)}'.", name, code
            )
        return int(text)

    def choice(
        self, name: str, choices: Iterable[str], default: str = "", code: str = "InvalidParameterValue"
    ) -> str:
        """In any case. A + that was not encoded arrives as a space, so both are passed over."""
        text, known = self.get(name) or default or self.required(name), {_folded(own): own for own in choices}
        if _folded(text) not in known:
            raise OwsError(
                f"{name} must be one of {', '.join(known.values())}; not '{shown(text)}'.", name, code
            )
        return known[_folded(text)]

    def refuse(self, advice: Mapping[str, str], code: str) -> None:
        """For those that ask for another answer, and so must not be passed over as unknown ones are."""
        for name in filter(self.get, advice):
            raise OwsError(f"{name} is not supported. {advice[name]}", name, code)


def numbers(texts: Iterable[str], locator: str) -> list[float]:
    found = []
    for text in texts:
        try:
            found.append(float(text))
        except ValueError:
            found.append(math.nan)
        if not math.isfinite(found[-1]):
            raise OwsError(f"'{shown(text)}' in {locator} is not a number.", locator)
    return found


def _folded(text: str) -> str:
    return re.sub(r'[+ "]', "", text).lower()
