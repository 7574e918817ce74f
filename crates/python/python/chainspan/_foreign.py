"""What the adapters for other packages' models share."""

from collections.abc import Iterable
from dataclasses import MISSING, fields
from typing import Any

from ._errors import UnsupportedError


def other_fields(item: Any, handled: str) -> list[str]:
    """The fields of a dataclass that are set, apart from the `handled` ones.

    An adapter names what it understands rather than what it lacks, so that a feature of a later
    release is refused and not dropped.
    """
    found = []
    for field in fields(item):
        if field.name not in handled.split():
            make = field.default_factory
            default = field.default if make is MISSING else make()
            if getattr(item, field.name) != default:
                found.append(f"{type(item).__name__}.{field.name}")
    return found


def refuse(package: str, features: Iterable[str]) -> None:
    """Raises `UnsupportedError` if there are any `features`."""
    if distinct := list(dict.fromkeys(features)):
        text = f"the {package} model uses what chainspan lacks: {', '.join(distinct)}"
        raise UnsupportedError(text, features=distinct)


class Names:
    """Gives out unique names: a second "Crane" becomes "Crane (2)"."""

    def __init__(self) -> None:
        self._copies: dict[str, int] = {}

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._copies:
            self._copies[wanted] += 1
            name = f"{wanted} ({self._copies[wanted]})"
        self._copies[name] = 1
        return name
