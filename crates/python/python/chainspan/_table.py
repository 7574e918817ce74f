"""A row for each of some tasks."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Protocol, SupportsIndex, TypeVar, overload

_MOST_SHOWN = 8


class _OfTask(Protocol):
    @property
    def id(self) -> str: ...


_Row = TypeVar("_Row", bound=_OfTask)
_Table = TypeVar("_Table")


class TaskTable(Sequence[_Row]):
    """Rows that are found by position or by their task's id.

    `pandas.DataFrame(table)` has a column for each of their attributes.
    """

    def __init__(self, tasks: Iterable[_Row]) -> None:
        self._tasks = tuple(tasks)

    @cached_property
    def _by_id(self) -> dict[str, _Row]:
        return {task.id: task for task in self._tasks}

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> _Row: ...
    @overload
    def __getitem__(self: _Table, key: slice) -> _Table: ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> object:
        if isinstance(key, slice):
            return type(self)(self._tasks[key])
        return self._by_id[key] if isinstance(key, str) else self._tasks[key]

    def __contains__(self, item: object) -> bool:
        return item in (self._by_id if isinstance(item, str) else self._tasks)

    def __iter__(self) -> Iterator[_Row]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    def __eq__(self, other: object) -> bool:
        return self._tasks == other._tasks if isinstance(other, TaskTable) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._tasks)

    def __repr__(self) -> str:
        shown = [self._in_brief(task) for task in self._tasks[:_MOST_SHOWN]]
        if len(self) > _MOST_SHOWN:
            shown.append(f"and {len(self) - _MOST_SHOWN} more")
        return f"<{type(self).__name__} {', '.join(shown) or 'of no task'}>"

    def _in_brief(self, task: _Row) -> str:
        return repr(task.id)
