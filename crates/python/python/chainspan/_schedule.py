"""A schedule as Python values, and the forms in which a caller may give one."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, SupportsIndex, TypeAlias, overload

from ._frames import Frame, is_missing, records
from ._values import StrPath, load, repr_without_empty, to_json, without_lines

_MOST_SHOWN = 8


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """A time in which a split task is worked on. The attributes are those of `ScheduledTask`."""

    start: float
    finish: float
    start_date: datetime | None = None
    finish_date: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class ScheduledTask:
    """One task of a schedule, in the keys of schedule JSON.

    Attributes:
        id: What the project calls the task. In a built project that is its name.
        start, finish: In the project's time unit. Each is an `int` if it is whole.
        start_date, finish_date: Where the project has a start.
        mode: Where the task has several: the chosen one, counted from 1.
        job, machine: In a shop: the operation's job, counted from 1, and its machine's name.
        mode_name: The name of the chosen mode, if it has one.
        stretches: Where the task is split: the times in which it is worked on.
        setup: Where a setup precedes the task: the time that each resource needs for it.
        due, due_date: Its own due date, or else that of a summary which it ends.
        lateness: The time from that to its finish, as an objective counts it. It is negative if
            the task is early.
    """

    id: str
    name: str
    start: float
    finish: float
    start_date: datetime | None = None
    finish_date: datetime | None = None
    mode: int | None = None
    job: int | None = None
    machine: str | None = None
    mode_name: str | None = None
    stretches: tuple[Stretch, ...] | None = None
    setup: dict[str, float] | None = field(default=None, hash=False)
    due: float | None = None
    due_date: datetime | None = None
    lateness: float | None = None

    def __repr__(self) -> str:
        return repr_without_empty(self, "setup", "due", "due_date", "lateness")


class Schedule(Sequence[ScheduledTask]):
    """The tasks in the project's order, found by position or by id.

    `pandas.DataFrame(schedule)` makes a table of it.
    """

    def __init__(self, tasks: Iterable[ScheduledTask]) -> None:
        self._tasks = tuple(tasks)

    @cached_property
    def _by_id(self) -> dict[str, ScheduledTask]:
        return {task.id: task for task in self._tasks}

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> ScheduledTask: ...
    @overload
    def __getitem__(self, key: slice) -> "Schedule": ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> "ScheduledTask | Schedule":
        if isinstance(key, slice):
            return Schedule(self._tasks[key])
        return self._by_id[key] if isinstance(key, str) else self._tasks[key]

    def __contains__(self, item: object) -> bool:
        return item in (self._by_id if isinstance(item, str) else self._tasks)

    def __iter__(self) -> Iterator[ScheduledTask]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    def __eq__(self, other: object) -> bool:
        return self._tasks == other._tasks if isinstance(other, Schedule) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._tasks)

    def __repr__(self) -> str:
        shown = [f"{task.id!r}: {task.start}..{task.finish}" for task in self._tasks[:_MOST_SHOWN]]
        if len(self) > _MOST_SHOWN:
            shown.append(f"and {len(self) - _MOST_SHOWN} more")
        return f"<Schedule {', '.join(shown)}>"


ScheduleLike: TypeAlias = (
    StrPath | Frame | Mapping[Any, float] | Iterable[ScheduledTask | Mapping[str, Any] | float]
)


def from_entries(entries: Iterable[dict[str, Any]]) -> Schedule:
    """The schedule in the entries of schedule JSON."""

    def dated(entry: dict[str, Any]) -> dict[str, Any]:
        keys = filter(entry.get, ("start_date", "finish_date", "due_date"))
        return entry | {key: datetime.fromisoformat(entry[key]) for key in keys}

    def task(entry: dict[str, Any]) -> ScheduledTask:
        if "stretches" in entry:
            entry = entry | {"stretches": tuple(Stretch(**dated(it)) for it in entry["stretches"])}
        return ScheduledTask(**dated(entry))

    return Schedule(map(task, entries))


@contextmanager
def as_json(schedule: ScheduleLike, *, finishes: bool) -> Iterator[tuple[bytes, str | None]]:
    """`schedule` as schedule JSON, with the file that it comes from, for the reader to judge."""
    if isinstance(schedule, str | os.PathLike):
        yield load(schedule), os.fsdecode(schedule)
        return
    if isinstance(schedule, Frame):
        schedule = records(schedule)
    elif isinstance(schedule, Mapping):
        schedule = [{"id": task, "start": start} for task, start in schedule.items()]
    elif not isinstance(schedule, Iterable):
        raise TypeError(f"expected a schedule, such as a result's `schedule`, not {schedule!r}")
    keys = {"id", "start", "start_date", "mode", "machine", "mode_name", "stretches"}
    keys |= {"finish", "finish_date"} if finishes else set()
    with without_lines():
        yield to_json({"schedule": [_entry(item, keys) for item in schedule]}), None


def _entry(item: object, keys: set[str]) -> object:
    fields = vars(item) if isinstance(item, ScheduledTask | Stretch) else item
    if not isinstance(fields, Mapping):
        return item
    entry = {key: value for key, value in fields.items() if key in keys and not is_missing(value)}
    if entry.get("stretches") is not None:
        entry["stretches"] = [_entry(stretch, keys) for stretch in entry["stretches"]]
    return entry
