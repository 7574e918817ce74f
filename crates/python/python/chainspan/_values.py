"""Converts plain values on their way to and from the compiled module."""

import json
import operator
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import SupportsFloat, SupportsIndex, TypeAlias

from . import _native
from ._errors import ReadError

StrPath: TypeAlias = str | os.PathLike[str]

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


def whole(value: SupportsIndex, what: str) -> int:
    """Takes NumPy's integers too, but never rounds."""
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {value!r}") from None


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
    """JSON on one line, in which dates and NumPy's numbers may occur."""
    return json.dumps(data, default=_json_value, allow_nan=False).encode()


def _json_value(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, SupportsIndex):
        return operator.index(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise TypeError(f"expected a number, a text or a date, not {value!r}")
