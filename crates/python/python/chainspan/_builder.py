"""Collects a project in code, in the words of the Rust builder."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Generic, Literal, NamedTuple, TypeAlias, TypeVar, get_args

from . import _native
from ._errors import ModelError
from ._project import Project
from ._values import whole

LinkKind: TypeAlias = Literal["FS", "SS", "FF", "SF"]
Demands: TypeAlias = Mapping[str, int] | Iterable[tuple[str, int]]
Times: TypeAlias = tuple[int, int] | range
LinkRow: TypeAlias = tuple[int, int, int, int]
ModeRow: TypeAlias = tuple[int, tuple[tuple[int, int], ...]]

_LINK_KINDS = get_args(LinkKind)
# What the Rust types hold. The model's own limits are checked by `build`.
_TIMES, _UNITS, _PRIORITIES = range(-(2**63), 2**63), range(2**32), range(-(2**31), 2**31)


class ResourceRow(NamedTuple):
    name: str
    capacity: int
    is_budget: bool
    periods: tuple[tuple[int, int, int], ...] = ()
    breaks: tuple[tuple[int, int], ...] = ()


class TaskRow(NamedTuple):
    name: str
    modes: tuple[ModeRow, ...]
    release: int = 0
    fixed_start: int | None = None
    deadline: int | None = None
    due: int | None = None
    priority: int = 0
    breaks: tuple[tuple[int, int], ...] = ()


Row = TypeVar("Row", ResourceRow, TaskRow)


class _Rows(Generic[Row]):
    """Tasks or resources in their order, found by name."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.rows: list[Row] = []
        self.positions: dict[str, int] = {}

    def add(self, row: Row) -> str:
        if not isinstance(row.name, str):
            raise TypeError(f"the name of a {self.noun} must be a str, not {row.name!r}")
        if not row.name:
            raise ModelError(f"a {self.noun} needs a name")
        if row.name in self.positions:
            raise ModelError(f"there is a {self.noun} {row.name!r} already")
        self.positions[row.name] = len(self.rows)
        self.rows.append(row)
        return row.name

    def position(self, name: str) -> int:
        if name not in self.positions:
            raise ModelError(f"there is no {self.noun} {name!r}; add it first")
        return self.positions[name]

    def __getitem__(self, name: str) -> Row:
        return self.rows[self.position(name)]

    def __setitem__(self, name: str, row: Row) -> None:
        self.rows[self.position(name)] = row


@dataclass(frozen=True, init=False)
class Mode:
    """One way to do a task: how long it works, and what it holds or spends of each resource."""

    duration: int
    demands: tuple[tuple[str, int], ...]

    def __init__(self, duration: int, demands: Demands = ()) -> None:
        pairs = demands.items() if isinstance(demands, Mapping) else demands
        object.__setattr__(self, "duration", duration)
        object.__setattr__(self, "demands", tuple(pairs))


class ProjectBuilder:
    """Collects tasks, resources and links. Times and amounts are integers in units of your choice.

    A task or a resource goes by its name, which must be unique. The methods that add one return
    that name, and the others return the builder. A stretch of time is a pair or a `range`, and
    does not include its end.
    """

    def __init__(self) -> None:
        self._resources = _Rows[ResourceRow]("resource")
        self._tasks = _Rows[TaskRow]("task")
        self._links: list[LinkRow] = []

    def resource(self, name: str, capacity: int) -> str:
        """Adds a renewable resource with `capacity` units."""
        units = _checked(capacity, _UNITS, "the capacity", name)
        return self._resources.add(ResourceRow(name, units, is_budget=False))

    def budget(self, name: str, amount: int) -> str:
        """Adds a resource that is spent for good: all demands on it may add up to `amount`."""
        units = _checked(amount, _UNITS, "the amount", name)
        return self._resources.add(ResourceRow(name, units, is_budget=True))

    def capacity(self, resource: str, capacity: int) -> "ProjectBuilder":
        """Changes the usual capacity of `resource`. Its periods stay as they are."""
        units = _checked(capacity, _UNITS, "the capacity", resource)
        self._resources[resource] = self._resources[resource]._replace(capacity=units)
        return self

    def period(self, resource: str, times: Times, capacity: int) -> "ProjectBuilder":
        """Gives `resource` another capacity during `times`. Tasks do not pause for it."""
        row = self._resources[resource]
        period = (*_ends(times, resource), _checked(capacity, _UNITS, "a capacity", resource))
        self._resources[resource] = row._replace(periods=(*row.periods, period))
        return self

    def resource_breaks(self, resource: str, breaks: Iterable[Times]) -> "ProjectBuilder":
        """Makes every task that holds `resource` pause in `breaks`, replacing an earlier call."""
        ends = tuple(_ends(times, resource) for times in breaks)
        self._resources[resource] = self._resources[resource]._replace(breaks=ends)
        return self

    def task(self, name: str, duration: int, demands: Demands = ()) -> str:
        """Adds a task that holds `demands`, such as `{"crew": 2}`, for `duration`."""
        return self.task_with_modes(name, [Mode(duration, demands)])

    def task_with_modes(self, name: str, modes: Iterable[Mode]) -> str:
        """Adds a task that is done in exactly one of `modes`. Results number them from 1."""
        return self._tasks.add(TaskRow(name, tuple(self._mode_row(mode, name) for mode in modes)))

    def precedes(self, predecessor: str, successor: str) -> "ProjectBuilder":
        """Lets `successor` start only once `predecessor` has finished."""
        return self.link(predecessor, successor)

    def link(
        self, predecessor: str, successor: str, kind: LinkKind = "FS", lag: int = 0
    ) -> "ProjectBuilder":
        """Keeps an end of `successor` at least `lag`, of either sign, after one of `predecessor`.

        `kind` names the two ends, the predecessor's first: "FS" is from finish to start.
        """
        if kind not in _LINK_KINDS:
            raise ModelError(f"there is no link kind {kind!r}; use one of {', '.join(_LINK_KINDS)}")
        tasks = self._tasks.position(predecessor), self._tasks.position(successor)
        lag = _checked(lag, _TIMES, "a lag", successor)
        self._links.append((*tasks, _LINK_KINDS.index(kind), lag))
        return self

    def release(self, task: str, time: int) -> "ProjectBuilder":
        """Lets `task` start no earlier than `time`."""
        time = _checked(time, _TIMES, "the release date", task)
        self._tasks[task] = self._tasks[task]._replace(release=time)
        return self

    def fix_start(self, task: str, time: int) -> "ProjectBuilder":
        """Holds `task` in place: it starts exactly at `time`."""
        time = _checked(time, _TIMES, "the fixed start", task)
        self._tasks[task] = self._tasks[task]._replace(fixed_start=time)
        return self

    def deadline(self, task: str, time: int) -> "ProjectBuilder":
        """Makes `task` finish by `time`. If no schedule does that, the project is infeasible."""
        time = _checked(time, _TIMES, "the deadline", task)
        self._tasks[task] = self._tasks[task]._replace(deadline=time)
        return self

    def due(self, task: str, time: int) -> "ProjectBuilder":
        """Asks for `task` to finish by `time` if it can, which comes before a short makespan."""
        time = _checked(time, _TIMES, "the due date", task)
        self._tasks[task] = self._tasks[task]._replace(due=time)
        return self

    def priority(self, task: str, priority: int) -> "ProjectBuilder":
        """Among equally short schedules, a task of higher priority goes first. The default is 0."""
        priority = _checked(priority, _PRIORITIES, "the priority", task)
        self._tasks[task] = self._tasks[task]._replace(priority=priority)
        return self

    def task_breaks(self, task: str, breaks: Iterable[Times]) -> "ProjectBuilder":
        """Makes `task` pause in `breaks`, replacing an earlier call. It keeps what it holds."""
        ends = tuple(_ends(times, task) for times in breaks)
        self._tasks[task] = self._tasks[task]._replace(breaks=ends)
        return self

    def build(self) -> Project:
        """The project so far, or a `ModelError`. The builder can go on to make a variant."""
        rows = tuple(self._resources.rows), tuple(self._tasks.rows), tuple(self._links)
        return Project(partial(_native.build, *rows))

    def _mode_row(self, mode: Mode, task: str) -> ModeRow:
        if not isinstance(mode, Mode):
            raise TypeError(f"a mode of {task!r} must be a chainspan.Mode, not {mode!r}")
        demands = tuple(
            (self._resources.position(resource), _checked(units, _UNITS, "a demand", task))
            for resource, units in mode.demands
        )
        return _checked(mode.duration, _TIMES, "the duration", task), demands


def _checked(value: int, allowed: range, what: str, owner: str) -> int:
    number = whole(value, f"{what} of {owner!r}")
    if number not in allowed:
        limits = f"{allowed[0]} to {allowed[-1]}"
        raise ModelError(f"{what} of {owner!r} is {number}, which is outside {limits}")
    return number


def _ends(times: Times, owner: str) -> tuple[int, int]:
    if isinstance(times, range) and times.step != 1:
        raise ModelError(f"a stretch of time for {owner!r} cannot have a step, as {times!r} has")
    try:
        begin, end = (times.start, times.stop) if isinstance(times, range) else times
    except (TypeError, ValueError):
        raise TypeError(f"expected (from, to) for {owner!r}, not {times!r}") from None
    return _checked(begin, _TIMES, "a time", owner), _checked(end, _TIMES, "a time", owner)
