"""Why a schedule is as it is."""

import builtins
import json
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from . import _native
from ._project import Project, plan_of
from ._schedule import ScheduleLike, as_json
from ._table import TaskTable
from ._values import Name, as_name, from_keys, repr_without_empty


@dataclass(frozen=True, kw_only=True)
class Hold:
    """A rule that a task would break by starting one tick sooner.

    Attributes:
        kind: "link", "date", "break", "resource" or "setup".
        tasks: The ids of the predecessor, of those who have the resource, or of the task before
            the setup.
        resource: The resource's name, if the rule has one.
    """

    kind: str
    tasks: tuple[str, ...]
    resource: str | None = None


@dataclass(frozen=True, kw_only=True)
class ExplainedTask:
    """What holds one task, and how far it can slip.

    Attributes:
        id, name, start, finish, start_date, finish_date: As in `ScheduledTask`.
        float: How far it can slip, pushing others ahead of it in their present order, before the
            finish or a hard date gives.
        waits_for: The main cause of its start, in words.
        driver: The id of the task behind that cause, if there is one.
        held_by: Every cause. There is none if it could start sooner.
        before_break: If it starts as a break ends: what forbids the last start before the break.
        resumes: If it is split: the start of its last stretch, of which causes and float speak.
    """

    id: str
    name: str
    start: builtins.float
    finish: builtins.float
    start_date: datetime | None = None
    finish_date: datetime | None = None
    float: builtins.float
    waits_for: str
    driver: str | None = None
    held_by: tuple[Hold, ...]
    before_break: tuple[Hold, ...] | None = None
    resumes: builtins.float | None = None

    def __repr__(self) -> str:
        return repr_without_empty(self, "start_date", "finish_date", "before_break", "resumes")


@dataclass(frozen=True, kw_only=True)
class Move:
    """A task that starts elsewhere than in the plan that people work to.

    Attributes:
        planned, planned_date: Its start in that plan.
        start, start_date: Its start now.
        shift: How much later that is, in working time. It is negative if it is sooner.
        reason: Why it starts there, in words.
    """

    id: str
    name: str
    planned: float
    start: float
    shift: float
    planned_date: datetime | None = None
    start_date: datetime | None = None
    reason: str


class Explanation:
    """What holds each task of a schedule, what drives its finish, and what has moved.

    `str` gives the answer in brief. Get one from `Result.explain` or `explain`. The constructor is
    private.
    """

    def __init__(self, _project: Project, _reasons: _native.Explanation) -> None:
        self._project, self._reasons = _project, _reasons

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    @cached_property
    def tasks(self) -> TaskTable[ExplainedTask]:
        """All tasks, in the project's order."""
        return TaskTable(map(_task, self._document["tasks"]))

    @cached_property
    def driving_chain(self) -> TaskTable[ExplainedTask]:
        """The tasks that lead to the finish through links and resources, from the first on."""
        return TaskTable(self.tasks[task] for task in self._document["driving_chain"])

    @cached_property
    def moves(self) -> TaskTable[Move] | None:
        """The tasks that moved, the farthest first, if the project has planned or stored starts."""
        entries = self._document.get("moved")
        return None if entries is None else TaskTable(from_keys(Move, it) for it in entries)

    def chain_to(self, task: Name) -> TaskTable[ExplainedTask]:
        """The chain that leads to one task, given by its id or its name, and ends with it."""
        return TaskTable(self.tasks[at] for at in self._reasons.chain_to(as_name(task, "task")))

    def describe(self, task: Name | None = None) -> str:
        """The answer in brief, or all that is known of one task, given by its id or its name."""
        return self._reasons.describe(None if task is None else as_name(task, "task"))

    def to_dict(self) -> dict[str, Any]:
        """What `chainspan explain --json` prints."""
        document: dict[str, Any] = json.loads(self._reasons.json())
        return document

    def __str__(self) -> str:
        return self.describe()

    def __repr__(self) -> str:
        moved = "" if self.moves is None else f" moves={len(self.moves)}"
        makespan, chain = self._document["makespan"], len(self.driving_chain)
        return f"<Explanation makespan={makespan} driving_chain={chain}{moved}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return of_parts, (self._project, *self._reasons.parts())


def explain(project: Project, schedule: ScheduleLike) -> Explanation:
    """Explains a schedule in any form that `verify` takes. For a result, use `Result.explain`.

    Raises:
        ReadError: It is no valid schedule of this project.
    """
    with as_json(schedule, finishes=True) as (content, file):
        return Explanation(project, _native.Explanation.of_json(plan_of(project), content, file))


def of_parts(project: Project, starts: list[int], modes: list[int]) -> Explanation:
    return Explanation(project, _native.Explanation.of_parts(plan_of(project), starts, modes))


def _task(entry: dict[str, Any]) -> ExplainedTask:
    holds = {
        key: tuple(from_keys(Hold, it | {"tasks": tuple(it["tasks"])}) for it in entry[key])
        for key in ("held_by", "before_break")
        if key in entry
    }
    return from_keys(ExplainedTask, entry | holds)
