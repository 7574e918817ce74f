"""Takes pandas' tables as plain values, without importing pandas."""

from collections.abc import Mapping
from datetime import date
from numbers import Real
from typing import Any, Protocol, TypeAlias, runtime_checkable


@runtime_checkable
class Frame(Protocol):
    """A `pandas.DataFrame`."""

    @property
    def columns(self) -> Any: ...
    @property
    def index(self) -> Any: ...
    def to_dict(self, orient: Any) -> Any: ...
    def to_csv(self, *, index: bool) -> Any: ...


Matrix: TypeAlias = Mapping[Any, Mapping[Any, Any]] | Frame


def is_missing(value: object) -> bool:
    """Whether it stands for an empty cell. NaN and NaT differ from themselves."""
    if value is None or type(value).__name__ == "NAType":
        return True
    return isinstance(value, Real | date) and bool(value != value)


def records(frame: Frame) -> list[dict[Any, Any]]:
    """Each row's cells that are not empty. An index named "id" counts as a column."""
    rows = [_filled(row) for row in frame.to_dict("records")]
    if frame.index.name == "id":
        return [{"id": label} | row for label, row in zip(frame.index, rows, strict=True)]
    return rows


def by_row(matrix: Matrix) -> dict[Any, dict[Any, Any]]:
    """The cells that are not empty, by the label of their row and then of their column."""
    rows = matrix.to_dict("index") if isinstance(matrix, Frame) else matrix
    return {label: _filled(row) for label, row in rows.items()}


def _filled(row: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key: value for key, value in row.items() if not is_missing(value)}
