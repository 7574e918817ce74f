"""Solves projects with OR-Tools CP-SAT for `cargo xtask bench`.

Prints the version of OR-Tools, then answers each line of JSON on stdin with a line of JSON.
"""

import json
import sys
from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple, TypedDict, cast

from ortools.sat.python import cp_model


class Mode(TypedDict):
    duration: int
    demands: list[tuple[int, int]]
    # The task's own and those of the mode's resources, joined and in order.
    breaks: list[tuple[int, int]]


class Task(TypedDict):
    modes: list[Mode]
    release: int
    fixed_start: int | None
    deadline: int | None


class Resource(TypedDict):
    capacity: int
    # From, to and the capacity in between, in order.
    periods: list[tuple[int, int, int]]
    is_budget: bool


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
    # The position of each task's mode, from 0.
    modes: list[int]
    # None for a proof that there is no schedule.
    lower_bound: int | None
    seconds: float


class Span(NamedTuple):
    start: cp_model.IntVar
    finish: cp_model.LinearExprT
    # None for a task of no duration, which holds nothing.
    interval: cp_model.IntervalVar | None


class Placed(NamedTuple):
    task: Task
    span: Span
    # Whether each mode is chosen. A task with one mode has none.
    chosen: list[cp_model.IntVar]


def durations(task: Task) -> list[int]:
    return [mode["duration"] for mode in task["modes"]]


def start_offset(link: Link, tasks: list[Task]) -> int:
    """The most that the link can ask between the two starts, if neither task meets a break."""
    before, after = max(durations(tasks[link["before"]])), min(durations(tasks[link["after"]]))
    return link["lag"] + before * link["from_finish"] - after * link["to_finish"]


def horizon(request: Request) -> int:
    """No task of a shortest schedule needs to finish later than this."""
    tasks = request["tasks"]
    reach = [max(durations(task)) for task in tasks]
    for link in request["links"]:
        reach[link["before"]] = max(reach[link["before"]], start_offset(link, tasks))
    dates = [max(task["release"], task["fixed_start"] or 0) for task in tasks]
    dates += [to for task in tasks for mode in task["modes"] for _, to in mode["breaks"]]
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


def add_span(model: cp_model.CpModel, mode: Mode, release: int, end: int) -> Span:
    duration, breaks = mode["duration"], mode["breaks"]
    start = model.new_int_var(release, end - duration, "")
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


def add_choice(model: cp_model.CpModel, task: Task, end: int) -> Placed:
    start, finish = (model.new_int_var(task["release"], end, "") for _ in range(2))
    chosen = [model.new_bool_var("") for _ in task["modes"]]
    model.add_exactly_one(chosen)
    if any(mode["breaks"] for mode in task["modes"]):
        length = model.new_int_var(min(durations(task)), end, "")
    else:
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(durations(task)), "")
    for mode, is_chosen in zip(task["modes"], chosen, strict=True):
        if mode["breaks"]:
            own = add_span(model, mode, task["release"], end)
            model.add(start == own.start).only_enforce_if(is_chosen)
            model.add(finish == own.finish).only_enforce_if(is_chosen)
        else:
            model.add(length == mode["duration"]).only_enforce_if(is_chosen)
    interval = model.new_interval_var(start, length, finish, "")
    return Placed(task, Span(start, finish, interval), chosen)


def add_task(model: cp_model.CpModel, task: Task, end: int) -> Placed:
    if len(task["modes"]) > 1:
        placed = add_choice(model, task, end)
    else:
        placed = Placed(task, add_span(model, task["modes"][0], task["release"], end), [])
    if task["fixed_start"] is not None:
        model.add(placed.span.start == task["fixed_start"])
    if task["deadline"] is not None:
        model.add(placed.span.finish <= task["deadline"])
    return placed


def shortfalls(resource: Resource, greatest: int, end: int) -> Iterator[tuple[int, int, int]]:
    """From, to and the units by which the capacity is below `greatest` in between."""
    time = 0
    for first, to, capacity in resource["periods"]:
        yield time, first, greatest - resource["capacity"]
        yield first, to, greatest - capacity
        time = to
    yield time, end, greatest - resource["capacity"]


def amount(model: cp_model.CpModel, user: Placed, units: list[int]) -> cp_model.LinearExprT:
    """The one of `units` that belongs to the chosen mode."""
    if len(set(units)) == 1:
        return units[0]
    taken = model.new_int_var_from_domain(cp_model.Domain.from_values(units), "")
    model.add(taken == cp_model.LinearExpr.weighted_sum(user.chosen, units))
    return taken


def holds(
    model: cp_model.CpModel, user: Placed, units: list[int]
) -> Iterator[cp_model.IntervalVar]:
    """An interval for each mode that takes any `units`, which is present if the mode is chosen."""
    start, finish, interval = user.span
    assert interval is not None
    if all(units):
        yield interval
        return
    for mode, is_chosen, needed in zip(user.task["modes"], user.chosen, units, strict=True):
        if needed and mode["breaks"]:
            length = cast("cp_model.LinearExpr", interval.size_expr())
            yield model.new_optional_interval_var(start, length, finish, is_chosen, "")
        elif needed:
            yield model.new_optional_fixed_size_interval_var(start, mode["duration"], is_chosen, "")


def add_renewable(
    model: cp_model.CpModel, resource: Resource, users: list[tuple[Placed, list[int]]], end: int
) -> None:
    greatest = max([resource["capacity"], *(period[2] for period in resource["periods"])])
    gaps = [gap for gap in shortfalls(resource, greatest, end) if gap[0] < gap[1] and gap[2] > 0]
    blocks = [model.new_fixed_size_interval_var(first, to - first, "") for first, to, _ in gaps]
    missing = [units for _, _, units in gaps]
    if {*missing, *(each for _, units in users for each in units if each)} <= {greatest}:
        model.add_no_overlap([held for user in users for held in holds(model, *user)] + blocks)
    else:
        intervals = [user.span.interval for user, _ in users if user.span.interval is not None]
        amounts = [amount(model, *user) for user in users]
        model.add_cumulative(intervals + blocks, [*amounts, *missing], greatest)


def add_resources(
    model: cp_model.CpModel, request: Request, placed: list[Placed], end: int
) -> None:
    resources = request["resources"]
    # For each resource, the tasks that may use it, each with its units in every mode.
    users: list[list[tuple[Placed, list[int]]]] = [[] for _ in resources]
    for user in placed:
        modes = user.task["modes"]
        used: dict[int, list[int]] = {}
        for at, mode in enumerate(modes):
            for index, units in mode["demands"]:
                if mode["duration"] > 0 or resources[index]["is_budget"]:
                    used.setdefault(index, [0] * len(modes))[at] = units
        for index, in_each_mode in used.items():
            users[index].append((user, in_each_mode))
    for resource, its_users in zip(resources, users, strict=True):
        if resource["is_budget"]:
            model.add(sum(amount(model, *user) for user in its_users) <= resource["capacity"])
        else:
            add_renewable(model, resource, its_users, end)


def build(request: Request) -> tuple[cp_model.CpModel, list[Placed]]:
    model, tasks, end = cp_model.CpModel(), request["tasks"], horizon(request)
    placed = [add_task(model, task, end) for task in tasks]
    spans = [each.span for each in placed]
    makespan = model.new_int_var(0, end, "makespan")
    followed = set()
    for link in request["links"]:
        before, after = spans[link["before"]], spans[link["after"]]
        earliest = (before.finish if link["from_finish"] else before.start) + link["lag"]
        model.add((after.finish if link["to_finish"] else after.start) >= earliest)
        # A task that another follows cannot finish last, unless both are on a ring of milestones.
        is_forward = min(durations(tasks[link["before"]])) > 0 or link["before"] < link["after"]
        if link["from_finish"] and link["lag"] >= 0 and not link["to_finish"] and is_forward:
            followed.add(link["before"])
    for index, span in enumerate(spans):
        if index not in followed:
            model.add(makespan >= span.finish)
    add_resources(model, request, placed, end)
    model.minimize(makespan)
    return model, placed


def chosen_mode(solver: cp_model.CpSolver, placed: Placed) -> int:
    return sum(at for at, is_chosen in enumerate(placed.chosen) if solver.value(is_chosen))


def solve(request: Request) -> Reply:
    model, placed = build(request)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = request["time_limit"]
    solver.parameters.num_workers = request["workers"]
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    bound = round(solver.best_objective_bound)
    return {
        "starts": [solver.value(each.span.start) for each in placed] if found else None,
        "modes": [chosen_mode(solver, each) for each in placed] if found else [],
        "lower_bound": None if status == cp_model.INFEASIBLE else bound,
        "seconds": solver.wall_time,
    }


def main() -> None:
    print(version("ortools"), flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
