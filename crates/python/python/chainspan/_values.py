"""Converts plain values on their way to and from the compiled module."""

import json
import math
import operator
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from datetime import date, datetime
from numbers import Real
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias, TypeVar, cast

from . import _native
from ._errors import ReadError
from ._frames import Frame, by_row, records

StrPath: TypeAlias = str | os.PathLike[str]
Name: TypeAlias = str | SupportsFloat
_Record = TypeVar("_Record")

_PIECE_BYTES = 1 << 16


def load(path: StrPath) -> bytes:
    """A file's content, cut just past the size limit so that the reader refuses it."""
    # Asking for the whole limit at once would reserve that much memory for any file.
    pieces, size = [], 0
    with open(os.fspath(path), "rb", buffering=0) as file:
        while size <= _native.MAX_FILE_BYTES and (piece := file.read(_PIECE_BYTES)):
            pieces.append(piece)
            size += len(piece)
    return b"".join(pieces)


def plain(number: float) -> float:
    """A whole number as an `int`, which is how JSON gives it."""
    return int(number) if number.is_integer() else number


def dated(entry: dict[str, Any]) -> dict[str, Any]:
    """An entry of JSON with its dates as `datetime`s."""
    keys = [key for key, text in entry.items() if key.endswith("date") and text]
    return entry | {key: datetime.fromisoformat(entry[key]) for key in keys}


def from_keys(kind: type[_Record], entry: dict[str, Any]) -> _Record:
    """The dataclass `kind` from those keys of an entry of JSON that it has."""
    known = cast(Any, kind).__dataclass_fields__
    return kind(**{key: value for key, value in dated(entry).items() if key in known})


def whole(value: SupportsIndex, what: str) -> int:
    """Takes NumPy's integers too, but never rounds."""
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {value!r}") from None


def real(value: float, what: str) -> float:
    """Takes any kind of number, but no text."""
    if isinstance(value, str) or not isinstance(value, SupportsFloat):
        raise TypeError(f"{what} must be a number, not {value!r}")
    return float(value)


def as_name(value: object, noun: str) -> str:
    """A name as text. 7.0 is "7" too, since pandas turns integers beside a gap into floats."""
    if isinstance(value, str):
        return str.__str__(value)
    if not isinstance(value, bool):
        if isinstance(value, SupportsIndex):
            return str(operator.index(value))
        if isinstance(value, Real) and math.isfinite(value):
            return str(plain(float(value)))
    raise TypeError(f"the name of a {noun} must be a str or a number, not {value!r}")


def repr_without_empty(item: Any, *optional: str) -> str:
    """The usual `repr` of a dataclass, less those of the `optional` fields that are `None`."""
    values = {field.name: getattr(item, field.name) for field in fields(item)}
    shown = [f"{key}={it!r}" for key, it in values.items() if it is not None or key not in optional]
    return f"{type(item).__name__}({', '.join(shown)})"


def within(value: int, allowed: range, what: str) -> int:
    """An argument that must be an integer in a range."""
    number = whole(value, what)
    if number not in allowed:
        raise ValueError(f"{what} must be from {allowed[0]} to {allowed[-1]}, not {number}")
    return number


def memory_bytes(limit: int) -> int:
    """A limit on memory. The floor also catches 512 that was meant as megabytes."""
    return within(limit, range(2**20, 2**64), "memory_limit, in bytes,")


@contextmanager
def without_lines() -> Iterator[None]:
    """For reading what `to_json` wrote: the caller never saw that text, so no line of it helps."""
    try:
        yield
    except ReadError as error:
        error.args = (str(error).removeprefix(f"{error.place}: "),)
        error.line = error.place = None
        raise


def to_json(data: object) -> bytes:
    """JSON on one line, in which dates, NumPy's numbers and pandas' tables may occur."""
    return json.dumps(_containers(data), default=_json_value, allow_nan=False).encode()


def _containers(value: object, key: object = None) -> object:
    """`value`, which stands under `key`, in plain lists and in dicts whose keys are text."""
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {as_name(name, "key"): _containers(it, name) for name, it in value.items()}
    if isinstance(value, list | tuple):
        return [_containers(item) for item in value]
    if isinstance(value, Frame):
        return _containers(by_row(value) if key in ("resources", "setups") else records(value))
    return value


def _json_value(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, SupportsIndex):
        return operator.index(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise TypeError(f"expected a number, a text or a date, not {value!r}")
