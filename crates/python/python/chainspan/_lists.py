"""The lists that a shop works to, and the template of its week."""

import errno
import os
from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from . import _native
from ._values import StrPath, plain


@dataclass(frozen=True, kw_only=True)
class DispatchRow:
    """A task on one resource, or the changeover before it.

    Attributes:
        start, finish: Dates, or times if the project has no start.
        duration: The working time, in the project's unit.
        order, description: The task's order, and what its name says beyond that.
        task: The task's id, or in Microsoft Project its row number.
        activity: What the task's name says beyond its id, or which changeover it is.
        units: How much of the resource it holds.
        other_resources: What else it holds, as text.
    """

    resource: str
    start: datetime | float
    finish: datetime | float
    duration: float
    order: str | None
    description: str | None
    task: str
    activity: str | None
    family: str | None
    units: float
    other_resources: str | None


@dataclass(frozen=True, kw_only=True)
class OrderRow:
    """A task or a summary with a due date, or a summary that lies in no other.

    Attributes:
        start, due, finish: Dates, or times if the project has no start.
        lateness: Working time, and 0 if it is on time.
        status: "late" or "on time". Like `lateness` and `weight`, it needs a due date.
    """

    order: str
    description: str | None
    start: datetime | float
    due: datetime | float | None
    finish: datetime | float
    lateness: float | None
    status: str | None
    weight: float | None


def dispatch_rows(outcome: _native.Outcome) -> tuple[DispatchRow, ...]:
    return tuple(DispatchRow(**row) for row in _rows(outcome, DispatchRow))


def order_rows(outcome: _native.Outcome) -> tuple[OrderRow, ...]:
    return tuple(OrderRow(**row) for row in _rows(outcome, OrderRow))


def _rows(outcome: _native.Outcome, kind: type[DispatchRow | OrderRow]) -> Iterator[dict[str, Any]]:
    """The fields of `kind` are in the order of its list's columns."""
    names = [field.name for field in fields(kind)]
    for cells in _native.list_rows(outcome, kind is OrderRow):
        yield dict(zip(names, map(_value, cells), strict=True))


def _value(cell: float | str | tuple[str]) -> float | str | datetime | None:
    if isinstance(cell, tuple):
        return datetime.fromisoformat(cell[0])
    return (cell or None) if isinstance(cell, str) else plain(cell)


def write_template(path: StrPath) -> None:
    """Writes an example of a factory's week to fill in, as .xlsx or .csv.

    Raises:
        FileExistsError: There is such a file, which by now may hold your own week.
    """
    path = os.fsdecode(path)
    if os.path.exists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
    _native.write_template(path)
