"""Collects a project in code, in the words of the Rust builder."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeAlias, TypeVar, get_args

from ._arguments import LevelRow, LinkRow, ModeRow, ResourceRow, TaskRow
from ._errors import ModelError
from ._frames import Matrix, by_row
from ._objective import Objective, level_rows
from ._values import Name, as_name, plain, real, whole

LinkKind: TypeAlias = Literal["FS", "SS", "FF", "SF"]
Demands: TypeAlias = Mapping[Any, int] | Iterable[tuple[Name, int]]
Times: TypeAlias = tuple[int, int] | range

_LINK_KINDS = get_args(LinkKind)
# What the Rust types hold. The model's own limits are checked by `build`.
_TIMES, _UNITS, _PRIORITIES = range(-(2**63), 2**63), range(2**32), range(-(2**31), 2**31)
_GROUP_FIELDS = {"release", "deadline", "due", "weight", "earliness_weight"}

Named = TypeVar("Named", ResourceRow, TaskRow)
Self = TypeVar("Self", bound="Draft")


class _Rows(Generic[Named]):
    """Tasks or resources in their order, found by name."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.rows: list[Named] = []
        self.positions: dict[str, int] = {}

    def add(self, row: Named) -> str:
        if not row.name:
            raise ModelError(f"a {self.noun} needs a name")
        if row.name in self.positions:
            raise ModelError(f"there is a {self.noun} {row.name!r} already")
        self.positions[row.name] = len(self.rows)
        self.rows.append(row)
        return row.name

    def position(self, name: Name) -> int:
        name = as_name(name, self.noun)
        if name not in self.positions:
            raise ModelError(f"there is no {self.noun} {name!r}; add it first")
        return self.positions[name]

    def __getitem__(self, name: Name) -> Named:
        return self.rows[self.position(name)]

    def __setitem__(self, name: Name, row: Named) -> None:
        self.rows[self.position(name)] = row


@dataclass(frozen=True, init=False)
class Mode:
    """One way to do a task: how long it works, and what it holds or spends of each resource."""

    duration: int
    demands: tuple[tuple[Name, int], ...]

    def __init__(self, duration: int, demands: Demands = ()) -> None:
        pairs = demands.items() if isinstance(demands, Mapping) else demands
        object.__setattr__(self, "duration", duration)
        object.__setattr__(self, "demands", tuple(pairs))


class Draft:
    """All of `ProjectBuilder` but `build`, which needs `Project`."""

    def __init__(self) -> None:
        self._resources = _Rows[ResourceRow]("resource")
        self._tasks = _Rows[TaskRow]("task")
        self._links: list[LinkRow] = []
        self._objective: tuple[LevelRow, ...] = ()
        self._finish_by: int | None = None
        self._setups: dict[tuple[int, str, str], int] = {}

    def resource(self, name: Name, capacity: int) -> str:
        """Adds a renewable resource with `capacity` units."""
        units = _checked(capacity, _UNITS, "the capacity", name)
        return self._resources.add(ResourceRow(as_name(name, "resource"), units, is_budget=False))

    def budget(self, name: Name, amount: int) -> str:
        """Adds a resource that is spent for good: all demands on it may add up to `amount`."""
        units = _checked(amount, _UNITS, "the amount", name)
        return self._resources.add(ResourceRow(as_name(name, "resource"), units, is_budget=True))

    def capacity(self: Self, resource: Name, capacity: int) -> Self:
        """Changes the usual capacity of `resource`. Its periods stay as they are."""
        units = _checked(capacity, _UNITS, "the capacity", resource)
        self._resources[resource] = self._resources[resource]._replace(capacity=units)
        return self

    def period(self: Self, resource: Name, times: Times, capacity: int) -> Self:
        """Gives `resource` another capacity during `times`. Tasks do not pause for it."""
        row = self._resources[resource]
        period = (*_ends(times, resource), _checked(capacity, _UNITS, "a capacity", resource))
        self._resources[resource] = row._replace(periods=(*row.periods, period))
        return self

    def resource_breaks(self: Self, resource: Name, breaks: Iterable[Times]) -> Self:
        """Makes every task that holds `resource` pause in `breaks`, replacing an earlier call."""
        ends = tuple(_ends(times, resource) for times in breaks)
        self._resources[resource] = self._resources[resource]._replace(breaks=ends)
        return self

    def task(self, name: Name, duration: int, demands: Demands = ()) -> str:
        """Adds a task that holds `demands`, such as `{"crew": 2}`, for `duration`."""
        return self.task_with_modes(name, [Mode(duration, demands)])

    def task_with_modes(self, name: Name, modes: Iterable[Mode]) -> str:
        """Adds a task that is done in exactly one of `modes`. Results number them from 1."""
        rows = tuple(self._mode_row(mode, name) for mode in modes)
        return self._tasks.add(TaskRow(as_name(name, "task"), rows))

    def group(self, name: Name, tasks: Iterable[Name]) -> str:
        """Adds an order, a job or a summary, which spans `tasks`. Those may be groups too.

        Like a task it takes links, a release date, a deadline, a due date and weights. Its due
        date acts only through an objective.
        """
        if isinstance(tasks, str):
            raise TypeError(f"the tasks of {name!r} must be a list of names, not {tasks!r}")
        members = tuple(self._tasks.position(task) for task in tasks)
        if not members:
            raise ModelError(f"the group {name!r} has no task")
        return self._tasks.add(TaskRow(as_name(name, "group"), (), members=members))

    def precedes(self: Self, predecessor: Name, successor: Name) -> Self:
        """Lets `successor` start only once `predecessor` has finished."""
        return self.link(predecessor, successor)

    def link(
        self: Self, predecessor: Name, successor: Name, kind: LinkKind = "FS", lag: int = 0
    ) -> Self:
        """Keeps an end of `successor` at least `lag`, of either sign, after one of `predecessor`.

        `kind` names the two ends, the predecessor's first: "FS" is from finish to start.
        """
        if kind not in _LINK_KINDS:
            raise ModelError(f"there is no link kind {kind!r}; use one of {', '.join(_LINK_KINDS)}")
        tasks = self._tasks.position(predecessor), self._tasks.position(successor)
        lag = _checked(lag, _TIMES, "a lag", successor)
        self._links.append((*tasks, _LINK_KINDS.index(kind), lag))
        return self

    def release(self: Self, task: Name, time: int) -> Self:
        """Lets `task` start no earlier than `time`."""
        return self._with(task, release=_checked(time, _TIMES, "the release date", task))

    def fix_start(self: Self, task: Name, time: int) -> Self:
        """Holds `task` in place: it starts exactly at `time`."""
        return self._with(task, fixed_start=_checked(time, _TIMES, "the fixed start", task))

    def deadline(self: Self, task: Name, time: int) -> Self:
        """Makes `task` finish by `time`. If no schedule does that, the project is infeasible."""
        return self._with(task, deadline=_checked(time, _TIMES, "the deadline", task))

    def due(self: Self, task: Name, time: int) -> Self:
        """Asks for `task` to finish by `time` if it can.

        With an objective, that acts only through the terms. Without, it comes before a short
        makespan.
        """
        return self._with(task, due=_checked(time, _TIMES, "the due date", task))

    def priority(self: Self, task: Name, priority: int) -> Self:
        """Among equally short schedules, a task of higher priority goes first. The default is 0."""
        return self._with(task, priority=_checked(priority, _PRIORITIES, "the priority", task))

    def task_breaks(self: Self, task: Name, breaks: Iterable[Times]) -> Self:
        """Makes `task` pause in `breaks`, replacing an earlier call. It keeps what it holds."""
        return self._with(task, breaks=tuple(_ends(times, task) for times in breaks))

    def minimize(self: Self, *levels: Objective) -> Self:
        """Adds levels to the objective. A later one only decides ties of the earlier ones.

        A level is a term, such as "tardiness" or "peak:crew", or a dict from terms to weights.
        """
        self._objective += tuple(row for level in levels for row in level_rows(level))
        return self

    def clear_objective(self: Self) -> Self:
        """Removes every level of the objective. Weights and dates stay."""
        self._objective = ()
        return self

    def finish_by(self: Self, time: int | None) -> Self:
        """Makes every task finish by `time`. `None` lifts the limit."""
        self._finish_by = None if time is None else _checked(time, _TIMES, "the time", "finish_by")
        return self

    def weight(self: Self, task: Name, weight: float) -> Self:
        """Sets how much a task or a group counts in the terms. It is 1, and is not inherited."""
        return self._with(task, weight=_weight(weight, "the weight", task))

    def earliness_weight(self: Self, task: Name, weight: float) -> Self:
        """Sets how much it counts in the term "earliness", which is its weight otherwise."""
        return self._with(task, earliness_weight=_weight(weight, "the earliness weight", task))

    def planned(self: Self, task: Name, start: int) -> Self:
        """Counts `task` in the term "moved", by its distance from `start`. That binds nothing."""
        return self._with(task, planned=_checked(start, _TIMES, "the planned start", task))

    def family(self: Self, task: Name, family: Name) -> Self:
        """Says what a resource must be set up for to do `task`."""
        return self._with(task, family=as_name(family, "family"))

    def setup(self: Self, resource: Name, before: Name, after: Name, time: int) -> Self:
        """Makes `resource` need `time` between a task of family `before` and the next, of `after`.

        Its capacity must be 1. A pair that is left out needs no setup.
        """
        key = (
            self._resources.position(resource),
            as_name(before, "family"),
            as_name(after, "family"),
        )
        self._setups[key] = _checked(time, _TIMES, "a setup", resource)
        return self

    def setups(self: Self, resource: Name, matrix: Matrix) -> Self:
        """Calls `setup` for each cell of a dict of dicts or a DataFrame, from row to column."""
        for before, row in by_row(matrix).items():
            for after, time in row.items():
                # A column with an empty cell holds floats.
                self.setup(resource, before, after, _whole_if_float(time))
        return self

    def initial(self: Self, resource: Name, family: Name) -> Self:
        """Has `resource` set up for `family` at time 0. Otherwise its first task needs no setup."""
        row = self._resources[resource]
        self._resources[resource] = row._replace(initial=as_name(family, "family"))
        return self

    def _hidden_budget(self, name: str, amount: int) -> str:
        """Adds a budget that only states a rule among modes, and that results leave out."""
        return self._resources.add(ResourceRow(name, amount, is_budget=True, is_hidden=True))

    def _with(self: Self, task: Name, **fields: Any) -> Self:
        if self._tasks[task].members and (others := fields.keys() - _GROUP_FIELDS):
            raise ModelError(f"{task!r} is a group, and only a task takes {others.pop()}")
        self._tasks[task] = self._tasks[task]._replace(**fields)
        return self

    def _mode_row(self, mode: Mode, task: Name) -> ModeRow:
        if not isinstance(mode, Mode):
            raise TypeError(f"a mode of {task!r} must be a chainspan.Mode, not {mode!r}")
        demands = tuple(
            (self._resources.position(resource), _checked(units, _UNITS, "a demand", task))
            for resource, units in mode.demands
        )
        return _checked(mode.duration, _TIMES, "the duration", task), demands


def _checked(value: int, allowed: range, what: str, owner: Name) -> int:
    number = whole(value, f"{what} of {owner!r}")
    if number not in allowed:
        limits = f"{allowed[0]} to {allowed[-1]}"
        raise ModelError(f"{what} of {owner!r} is {number}, which is outside {limits}")
    return number


def _whole_if_float(value: Any) -> Any:
    return plain(value) if isinstance(value, float) else value


def _weight(value: float, what: str, owner: Name) -> float:
    number = real(value, f"{what} of {owner!r}")
    if not 0 <= number < math.inf:
        raise ModelError(f"{what} of {owner!r} must be 0 or more, not {value}")
    return number


def _ends(times: Times, owner: Name) -> tuple[int, int]:
    if isinstance(times, range) and times.step != 1:
        raise ModelError(f"a stretch of time for {owner!r} cannot have a step, as {times!r} has")
    try:
        begin, end = (times.start, times.stop) if isinstance(times, range) else times
    except (TypeError, ValueError):
        raise TypeError(f"expected (from, to) for {owner!r}, not {times!r}") from None
    return _checked(begin, _TIMES, "a time", owner), _checked(end, _TIMES, "a time", owner)
