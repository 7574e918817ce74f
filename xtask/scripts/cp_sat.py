"""Solves projects with OR-Tools CP-SAT for `cargo xtask bench`."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import NamedTuple, cast

import peer
from ortools.sat.python import cp_model
from peer import Mode, Reply, Request, Supply, Task, durations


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
    model: cp_model.CpModel, supply: Supply, users: list[tuple[Placed, list[int]]]
) -> None:
    blocks = [
        model.new_fixed_size_interval_var(first, to - first, "") for first, to, _ in supply.blocks
    ]
    if supply.is_machine:
        model.add_no_overlap([held for user in users for held in holds(model, *user)] + blocks)
    else:
        intervals = [user.span.interval for user, _ in users if user.span.interval is not None]
        amounts = [amount(model, *user) for user in users]
        missing = [units for _, _, units in supply.blocks]
        model.add_cumulative(intervals + blocks, [*amounts, *missing], supply.capacity)


def add_resources(
    model: cp_model.CpModel, request: Request, placed: list[Placed], end: int
) -> None:
    for resource, users in peer.resource_users(request):
        its_users = [(placed[user.task], user.units) for user in users]
        if resource["is_budget"]:
            model.add(sum(amount(model, *user) for user in its_users) <= resource["capacity"])
        else:
            add_renewable(model, peer.supply(resource, users, end), its_users)


def build(request: Request) -> tuple[cp_model.CpModel, list[Placed]]:
    model, tasks, end = cp_model.CpModel(), request["tasks"], peer.horizon(request)
    placed = [add_task(model, task, end) for task in tasks]
    spans = [each.span for each in placed]
    makespan = model.new_int_var(0, end, "makespan")
    for link in request["links"]:
        before, after = spans[link["before"]], spans[link["after"]]
        earliest = (before.finish if link["from_finish"] else before.start) + link["lag"]
        model.add((after.finish if link["to_finish"] else after.start) >= earliest)
    for index in peer.last_tasks(request):
        model.add(makespan >= spans[index].finish)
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


if __name__ == "__main__":
    peer.serve(version("ortools"), solve)
