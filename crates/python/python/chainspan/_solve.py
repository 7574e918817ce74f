"""Solves a project."""

import math
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from . import _native
from ._arguments import LevelState, Request
from ._errors import ReadWarning
from ._project import Project, plan_of
from ._psplib import PsplibInstance, from_psplib
from ._pyjobshop import PyJobShopData, PyJobShopModel, from_pyjobshop
from ._result import Interrupted, Result
from ._schedule import ScheduleLike, as_json
from ._values import memory_bytes, plain, repr_without_empty, within

_THREADS, _SEEDS = range(1025), range(2**64)


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a running solve.

    Attributes:
        seconds: The time since the solve began.
        makespan: The length of the best schedule so far, if there is one.
        lower_bound: No schedule is shorter than this.
        states, memory: The states that the dynamic program has expanded, and the bytes it holds.
        level: With an objective, the position of the level that is being minimised, from 0.
        cost, bound: What the best schedule costs in that level, and what no schedule beats.
    """

    seconds: float
    makespan: float | None
    lower_bound: float
    states: int
    memory: int
    level: int | None = None
    cost: float | None = None
    bound: float | None = None

    def __repr__(self) -> str:
        return repr_without_empty(self, "level", "cost", "bound")


class Event(Protocol):
    """A `threading.Event`, a `multiprocessing.Event`, or the like."""

    def is_set(self) -> bool: ...


def solve(
    project: Project | PsplibInstance | PyJobShopModel | PyJobShopData,
    *,
    time_limit: float | None = 60,
    threads: int = 0,
    memory_limit: int = 2 << 30,
    engine: str = "auto",
    seed: int = 0,
    starting_schedule: Result | ScheduleLike | None = None,
    break_ties: bool | None = None,
    certify: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Finds the shortest schedule, or the cheapest if the project has an objective.

    It returns the best that it has when a limit is reached. Other threads run meanwhile.

    Args:
        project: A `Project`, or what `from_psplib` or `from_pyjobshop` takes.
        time_limit: In seconds. `None` means no limit.
        threads: 0 means one a core.
        memory_limit: In bytes, for the search.
        engine: Runs one engine alone: "grid", "dp", "learn", "lns", "population" or "tabu".
        seed: With one thread and the same seed, a solve that ends in a proof repeats exactly.
        starting_schedule: An earlier result, or a schedule in any form that `verify` takes. Tasks
            match by id. One that leaves out tasks or modes is a hint, which the solver completes
            if it can. So is one that no longer fits the project, with a `ReadWarning`.
        break_ties: Whether to spend up to a fifth of a second on a good schedule among the
            shortest. By default that is done for planners' files and project JSON, and for built
            projects with dates or priorities.
        certify: Whether the result gets a `certificate`.
        on_progress: Is called on this thread about ten times a second. An exception from it stops
            the search and propagates.
        cancel: Once this event is set, the search stops and returns what it has.

    Raises:
        Interrupted: On Ctrl-C. It is a `KeyboardInterrupt` that holds the result.
        SolveError: The engine or a certificate cannot take the project, or a list of starts
            without ids is not valid.
    """
    project = _as_project(project)
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be 0 or more seconds, or None, not {time_limit!r}")
    if on_progress is not None and not callable(on_progress):
        raise TypeError(f"on_progress must be callable, not {on_progress!r}")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise TypeError(f"cancel must be an event, such as a threading.Event, not {cancel!r}")
    given = starting_schedule
    if isinstance(given, Result):
        given = given.schedule
    with nullcontext() if given is None else as_json(given, finishes=False) as start:
        request = Request(
            math.inf if time_limit is None else float(time_limit),
            within(threads, _THREADS, "threads"),
            memory_bytes(memory_limit),
            str(engine),
            within(seed, _SEEDS, "seed"),
            None if break_ties is None else bool(break_ties),
            bool(certify),
            start,
            None if on_progress is None else partial(_report, on_progress),
            None if cancel is None else cancel.is_set,
        )
        outcome, raised = _native.solve(plan_of(project), request)
    if isinstance(raised, KeyboardInterrupt):
        raise Interrupted(Result(project, outcome))
    if raised is not None:
        raise raised
    if start and (outdated := plan_of(project).outdated(start[0])):
        text = f"{start[1] or 'the starting schedule'}: {outdated}"
        warnings.warn(ReadWarning(text, file=start[1]), stacklevel=2)
    result = Result(project, outcome)
    if result.certificate and (bound := result.certificate.lower_bound) != result.lower_bound:
        remedy = "a higher memory_limit lets it go further"
        text = f"the certificate proves only the lower bound {bound}; {remedy}"
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return result


def _as_project(model: Project | PsplibInstance | PyJobShopModel | PyJobShopData) -> Project:
    if isinstance(model, Project):
        return model
    if isinstance(model, PsplibInstance):
        return from_psplib(model)
    if isinstance(model, PyJobShopModel | PyJobShopData):
        return from_pyjobshop(model)
    return model  # `plan_of` says what is wrong with it.


def _report(
    callback: Callable[[Progress], object],
    seconds: float,
    makespan: float | None,
    lower_bound: float,
    states: int,
    memory: int,
    standing: LevelState | None,
) -> None:
    level, cost, bound = standing or (None, None, None)
    makespan, cost, bound = (None if it is None else plain(it) for it in (makespan, cost, bound))
    callback(
        Progress(
            seconds=seconds,
            makespan=makespan,
            lower_bound=plain(lower_bound),
            states=states,
            memory=memory,
            level=level,
            cost=cost,
            bound=bound,
        )
    )
