"""A schedule as Python values, and the forms in which a caller may give one."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol, TypeAlias, runtime_checkable

from ._frames import Frame, is_missing, records
from ._table import TaskTable
from ._values import StrPath, dated, load, repr_without_empty, to_json, without_lines

_EARLIER = "the earlier result"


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


class Schedule(TaskTable[ScheduledTask]):
    """The tasks in the project's order, found by position or by id.

    `pandas.DataFrame(schedule)` makes a table of it.
    """

    def _in_brief(self, task: ScheduledTask) -> str:
        return f"{task.id!r}: {task.start}..{task.finish}"


@runtime_checkable
class Solved(Protocol):
    """A `Result`, for the modules that it builds on."""

    def render(self, format: str) -> str: ...
    def gantt(self) -> str: ...


ScheduleLike: TypeAlias = (
    StrPath | Frame | Mapping[Any, float] | Iterable[ScheduledTask | Mapping[str, Any] | float]
)


def from_entries(entries: Iterable[dict[str, Any]]) -> Schedule:
    """The schedule in the entries of schedule JSON."""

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


def as_planned(earlier: Solved | ScheduleLike | None) -> tuple[str, bytes] | None:
    """What messages call an earlier result, and its content."""
    if earlier is None:
        return None
    if isinstance(earlier, Solved):
        return _EARLIER, earlier.render("json").encode()
    with as_json(earlier, finishes=True) as (content, file):
        return file or _EARLIER, content


def _entry(item: object, keys: set[str]) -> object:
    fields = vars(item) if isinstance(item, ScheduledTask | Stretch) else item
    if not isinstance(fields, Mapping):
        return item
    entry = {key: value for key, value in fields.items() if key in keys and not is_missing(value)}
    if entry.get("stretches") is not None:
        entry["stretches"] = [_entry(stretch, keys) for stretch in entry["stretches"]]
    return entry
