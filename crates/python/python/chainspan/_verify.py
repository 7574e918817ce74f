"""Checks answers independently of the search."""

import gzip
import io
import os
import zlib
from dataclasses import dataclass

from . import _native
from ._certificate import Certificate
from ._errors import ReadError
from ._objective import LevelCost
from ._project import Project, plan_of
from ._schedule import ScheduleLike, as_json
from ._values import StrPath, memory_bytes, plain, repr_without_empty

_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer of a check, which is true if `valid` is.

    Attributes:
        makespan: The length of a valid schedule.
        lower_bound: A valid certificate proves that no schedule is shorter than this.
        infeasible: A valid certificate proves that there is no schedule.
        violation: What is wrong otherwise, as a sentence.
        objective: What a valid schedule costs in each level, if the project has an objective.
    """

    valid: bool
    makespan: float | None = None
    lower_bound: float | None = None
    infeasible: bool = False
    violation: str | None = None
    objective: tuple[LevelCost, ...] | None = None

    def __repr__(self) -> str:
        return repr_without_empty(self, "objective")

    def __bool__(self) -> bool:
        return self.valid


def verify(project: Project, schedule: ScheduleLike) -> Verdict:
    """Checks every date, break, link, capacity, budget and setup, and works out the cost.

    A missed due date is no violation. A cost or a setup that a file misstates is one.

    Args:
        schedule: A result's schedule; a dict from each task's id to its start; a list of starts in
            the project's order; a DataFrame or a list of dicts with "id", "start" and perhaps
            "mode"; or the path of a file of schedule JSON.

    Raises:
        ReadError: It is no schedule of this project, as when a task is missing.
    """
    with as_json(schedule, finishes=True) as (content, file):
        makespan, levels, violation = plan_of(project).verify(content, file)
    if violation is not None:
        return Verdict(valid=False, violation=violation)
    objective = tuple(
        LevelCost(value=plain(value), terms={name: plain(it) for name, it in terms})
        for value, terms in levels
    )
    return Verdict(valid=True, makespan=plain(makespan), objective=objective or None)


def check(
    project: Project, certificate: Certificate | bytes | StrPath, *, memory_limit: int = 2 << 30
) -> Verdict:
    """Checks a certificate without the solver. Other threads run meanwhile.

    A valid one proves its schedule optimal if the verdict's `lower_bound` equals its `makespan`.

    Args:
        certificate: A result's certificate, its text, or the path of a file, which may be gzipped.
        memory_limit: In bytes.

    Raises:
        ReadError: It is damaged or needs more memory, or certificates do not cover the project.
    """
    plan, limit = plan_of(project), memory_bytes(memory_limit)
    if isinstance(certificate, Certificate | bytes):
        file = None
        proved, fault = _native.check(plan, io.BytesIO(bytes(certificate)).read, limit)
    else:
        file = os.fsdecode(certificate)
        with open(file, "rb") as opened:
            is_packed = opened.peek(len(_GZIP_MARK)).startswith(_GZIP_MARK)
            text = gzip.GzipFile(fileobj=opened) if is_packed else opened
            try:
                proved, fault = _native.check(plan, text.read, limit)
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                proved, fault = None, ("invalid", None, f"cannot unpack: {error}")
    if proved is None:
        assert fault is not None
        return _refusal(file, *fault)
    bound, makespan = (None if time is None else plain(time) for time in proved)
    return Verdict(valid=True, makespan=makespan, lower_bound=bound, infeasible=bound is None)


def _refusal(file: str | None, kind: str, line: int | None, message: str) -> Verdict:
    """A false verdict if the argument fails. Any other fault says nothing of it, and is raised."""
    place = None if line is None else f"line {line}"
    if kind == "refuted":
        return Verdict(valid=False, violation=": ".join(filter(None, [place, message])))
    # What certificates do not cover is no fault of their file.
    file = None if kind == "unsupported" else file
    text = ": ".join(filter(None, [file, place, message]))
    raise ReadError(text, file=file, line=line, place=place, kind=kind, message=message)
