"""Checks answers independently of the search."""

from dataclasses import dataclass

from ._project import Project, plan_of
from ._schedule import ScheduleLike, as_json
from ._values import plain


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer of a check, which is true if `valid` is.

    Attributes:
        makespan: The length of a valid schedule.
        violation: What is wrong otherwise, as a sentence.
    """

    valid: bool
    makespan: float | None = None
    violation: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def verify(project: Project, schedule: ScheduleLike) -> Verdict:
    """Checks every date, break, link, capacity and budget. A missed due date is no violation.

    Args:
        schedule: A result's schedule; a dict from each task's id to its start; a list of starts in
            the project's order; a list of dicts with "id", "start" and perhaps "mode"; or the
            path of a file of schedule JSON.

    Raises:
        ReadError: It is no schedule of this project, as when a task is missing.
    """
    with as_json(schedule, finishes=True) as (content, file):
        makespan, violation = plan_of(project).verify(content, file)
    if violation is not None:
        return Verdict(valid=False, violation=violation)
    return Verdict(valid=True, makespan=plain(makespan))
