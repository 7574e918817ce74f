"""Solves projects with OR-Tools CP-SAT for `cargo xtask bench`.

Prints the version of OR-Tools, then answers each line of JSON on stdin with a line of JSON.
"""

import json
import sys
from importlib.metadata import version
from typing import TypedDict

from ortools.sat.python import cp_model


class Task(TypedDict):
    duration: int
    release: int
    fixed_start: int | None
    demands: list[tuple[int, int]]


class Request(TypedDict):
    tasks: list[Task]
    capacities: list[int]
    # Predecessor, successor, and the least distance between their starts.
    links: list[tuple[int, int, int]]
    time_limit: float
    workers: int


class Reply(TypedDict):
    starts: list[int] | None
    lower_bound: int
    seconds: float


def horizon(request: Request) -> int:
    """No task of a shortest schedule needs to finish later than this."""
    tasks = request["tasks"]
    reach = [task["duration"] for task in tasks]
    for before, _, distance in request["links"]:
        reach[before] = max(reach[before], distance)
    dates = (max(task["release"], task["fixed_start"] or 0) for task in tasks)
    return sum(reach) + max(dates, default=0)


def add_resources(model: cp_model.CpModel, request: Request, starts: list[cp_model.IntVar]) -> None:
    spans: list[list[cp_model.IntervalVar]] = [[] for _ in request["capacities"]]
    amounts: list[list[int]] = [[] for _ in request["capacities"]]
    for task, start in zip(request["tasks"], starts, strict=True):
        if task["duration"] > 0:
            span = model.new_fixed_size_interval_var(start, task["duration"], "")
            for resource, units in task["demands"]:
                spans[resource].append(span)
                amounts[resource].append(units)
    for resource, capacity in enumerate(request["capacities"]):
        if all(units == capacity for units in amounts[resource]):
            model.add_no_overlap(spans[resource])
        else:
            model.add_cumulative(spans[resource], amounts[resource], capacity)


def build(request: Request) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    model, tasks, end = cp_model.CpModel(), request["tasks"], horizon(request)
    starts = [model.new_int_var(task["release"], end - task["duration"], "") for task in tasks]
    makespan = model.new_int_var(0, end, "makespan")
    followed = set()
    for before, after, distance in request["links"]:
        model.add(starts[after] >= starts[before] + distance)
        if distance >= tasks[before]["duration"]:
            followed.add(before)
    for index, task in enumerate(tasks):
        if task["fixed_start"] is not None:
            model.add(starts[index] == task["fixed_start"])
        if index not in followed:
            model.add(makespan >= starts[index] + task["duration"])
    add_resources(model, request, starts)
    model.minimize(makespan)
    return model, starts


def solve(request: Request) -> Reply:
    model, starts = build(request)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = request["time_limit"]
    solver.parameters.num_workers = request["workers"]
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "starts": [solver.value(start) for start in starts] if found else None,
        "lower_bound": round(solver.best_objective_bound),
        "seconds": solver.wall_time,
    }


def main() -> None:
    print(version("ortools"), flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
