"""Solves projects with OR-Tools CP-SAT for `cargo xtask bench`.

Prints the version of OR-Tools, then answers each line of JSON on stdin with a line of JSON.
"""

import json
import sys
from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple, TypedDict

from ortools.sat.python import cp_model


class Task(TypedDict):
    duration: int
    release: int
    fixed_start: int | None
    deadline: int | None
    demands: list[tuple[int, int]]
    # Its own and those of its resources, joined and in order.
    breaks: list[tuple[int, int]]


class Resource(TypedDict):
    capacity: int
    # From, to and the capacity in between, in order.
    periods: list[tuple[int, int, int]]


class Link(TypedDict):
    before: int
    after: int
    from_finish: bool
    to_finish: bool
    lag: int


class Request(TypedDict):
    tasks: list[Task]
    resources: list[Resource]
    links: list[Link]
    time_limit: float
    workers: int


class Reply(TypedDict):
    starts: list[int] | None
    # None for a proof that there is no schedule.
    lower_bound: int | None
    seconds: float


class Span(NamedTuple):
    start: cp_model.IntVar
    finish: cp_model.LinearExprT
    # None for a task of no duration, which holds nothing.
    interval: cp_model.IntervalVar | None


def start_offset(link: Link, tasks: list[Task]) -> int:
    """The least distance between the two starts, if neither task meets a break."""
    before, after = tasks[link["before"]]["duration"], tasks[link["after"]]["duration"]
    return link["lag"] + before * link["from_finish"] - after * link["to_finish"]


def horizon(request: Request) -> int:
    """No task of a shortest schedule needs to finish later than this."""
    tasks = request["tasks"]
    reach = [task["duration"] for task in tasks]
    for link in request["links"]:
        reach[link["before"]] = max(reach[link["before"]], start_offset(link, tasks))
    dates = [max(task["release"], task["fixed_start"] or 0) for task in tasks]
    dates += [to for task in tasks for _, to in task["breaks"]]
    dates += [to for resource in request["resources"] for _, to, _ in resource["periods"]]
    return sum(reach) + max(dates, default=0)


def place_work(
    model: cp_model.CpModel,
    breaks: list[tuple[int, int]],
    time: cp_model.IntVar,
    work: cp_model.LinearExpr,
) -> None:
    """Makes the unit of time that begins at `time` a working one, with `work` others before it."""
    pauses = []
    for first, to in breaks:
        is_past = model.new_bool_var("")
        model.add(time >= to).only_enforce_if(is_past)
        model.add(time < first).only_enforce_if(~is_past)
        pauses.append((to - first) * is_past)
    model.add(time == work + sum(pauses))


def add_task(model: cp_model.CpModel, task: Task, end: int) -> Span:
    duration, breaks = task["duration"], task["breaks"]
    start = model.new_int_var(task["release"], end - duration, "")
    if task["fixed_start"] is not None:
        model.add(start == task["fixed_start"])
    if not breaks:
        interval = model.new_fixed_size_interval_var(start, duration, "") if duration else None
        return Span(start, start + duration, interval)
    work = model.new_int_var(0, end, "")
    place_work(model, breaks, start, work)
    if duration == 0:
        return Span(start, start, None)
    last, length = model.new_int_var(0, end, ""), model.new_int_var(duration, end, "")
    place_work(model, breaks, last, work + duration - 1)
    return Span(start, last + 1, model.new_interval_var(start, length, last + 1, ""))


def shortfalls(resource: Resource, greatest: int, end: int) -> Iterator[tuple[int, int, int]]:
    """From, to and the units by which the capacity is below `greatest` in between."""
    time = 0
    for first, to, capacity in resource["periods"]:
        yield time, first, greatest - resource["capacity"]
        yield first, to, greatest - capacity
        time = to
    yield time, end, greatest - resource["capacity"]


def add_resources(model: cp_model.CpModel, request: Request, spans: list[Span], end: int) -> None:
    loads: list[list[tuple[cp_model.IntervalVar, int]]] = [[] for _ in request["resources"]]
    for task, span in zip(request["tasks"], spans, strict=True):
        if span.interval is not None:
            for index, units in task["demands"]:
                loads[index].append((span.interval, units))
    for resource, load in zip(request["resources"], loads, strict=True):
        greatest = max([resource["capacity"], *(period[2] for period in resource["periods"])])
        for first, to, units in shortfalls(resource, greatest, end):
            if first < to and units > 0:
                load.append((model.new_fixed_size_interval_var(first, to - first, ""), units))
        intervals, amounts = [held[0] for held in load], [held[1] for held in load]
        if all(units == greatest for units in amounts):
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, amounts, greatest)


def build(request: Request) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    model, tasks, end = cp_model.CpModel(), request["tasks"], horizon(request)
    spans = [add_task(model, task, end) for task in tasks]
    makespan = model.new_int_var(0, end, "makespan")
    followed = set()
    for link in request["links"]:
        before, after = spans[link["before"]], spans[link["after"]]
        earliest = (before.finish if link["from_finish"] else before.start) + link["lag"]
        model.add((after.finish if link["to_finish"] else after.start) >= earliest)
        # A task that another follows cannot finish last, unless both are on a ring of milestones.
        is_forward = tasks[link["before"]]["duration"] > 0 or link["before"] < link["after"]
        if link["from_finish"] and link["lag"] >= 0 and not link["to_finish"] and is_forward:
            followed.add(link["before"])
    for index, (task, span) in enumerate(zip(tasks, spans, strict=True)):
        if task["deadline"] is not None:
            model.add(span.finish <= task["deadline"])
        if index not in followed:
            model.add(makespan >= span.finish)
    add_resources(model, request, spans, end)
    model.minimize(makespan)
    return model, [span.start for span in spans]


def solve(request: Request) -> Reply:
    model, starts = build(request)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = request["time_limit"]
    solver.parameters.num_workers = request["workers"]
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    bound = round(solver.best_objective_bound)
    return {
        "starts": [solver.value(start) for start in starts] if found else None,
        "lower_bound": None if status == cp_model.INFEASIBLE else bound,
        "seconds": solver.wall_time,
    }


def main() -> None:
    print(version("ortools"), flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
