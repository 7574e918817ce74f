"""Solves projects with IBM CP Optimizer for `cargo xtask bench`."""

import sysconfig
import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import peer

# docplex has no type annotations, and the checks of this script run without it.
from docplex.cp import model as cp  # type: ignore[import-not-found, import-untyped, unused-ignore]
from peer import Mode, Reply, Request, Supply, Task

# The package cplex installs the solver beside Python.
SOLVER = Path(sysconfig.get_path("scripts"), f"cpoptimizer{sysconfig.get_config_var('EXE')}")
# How the free edition refuses a model.
TOO_LARGE = "Problem size limit exceeded"
FULL_INTENSITY = 100
# By whether a link runs from a finish, and whether to one.
PRECEDENCES = {
    (True, False): cp.end_before_start,
    (True, True): cp.end_before_end,
    (False, False): cp.start_before_start,
    (False, True): cp.start_before_end,
}


class Placed(NamedTuple):
    interval: cp.CpoIntervalVar
    # The interval of each mode. With one mode it is the task's own, and otherwise optional.
    modes: list[cp.CpoIntervalVar]


def add_mode(model: cp.CpoModel, mode: Mode, is_optional: bool) -> cp.CpoIntervalVar:
    interval = cp.interval_var(size=mode["duration"], optional=is_optional)
    if mode["breaks"]:
        calendar = cp.CpoStepFunction()
        calendar.set_value(0, cp.INTERVAL_MAX, FULL_INTENSITY)
        for first, to in mode["breaks"]:
            calendar.set_value(first, to, 0)
        model.add(cp.forbid_start(interval, calendar))
        if mode["duration"] > 0:
            interval.set_intensity(calendar)
            model.add(cp.forbid_end(interval, calendar))
    return interval


def add_task(model: cp.CpoModel, task: Task, end: int) -> Placed:
    has_choice = len(task["modes"]) > 1
    modes = [add_mode(model, mode, has_choice) for mode in task["modes"]]
    interval = cp.interval_var() if has_choice else modes[0]
    interval.set_start_min(task["release"])
    interval.set_end_max(end)
    model.add(cp.alternative(interval, modes) if has_choice else interval)
    if task["fixed_start"] is not None:
        model.add(cp.start_of(interval) == task["fixed_start"])
    if task["deadline"] is not None:
        model.add(cp.end_of(interval) <= task["deadline"])
    return Placed(interval, modes)


def add_renewable(
    model: cp.CpoModel, supply: Supply, demands: list[tuple[cp.CpoIntervalVar, int]]
) -> None:
    if supply.is_machine:
        blocks = [cp.interval_var(start=first, end=to) for first, to, _ in supply.blocks]
        model.add(cp.no_overlap([interval for interval, _ in demands] + blocks))
    else:
        pulses = [cp.pulse(interval, units) for interval, units in demands]
        pulses += [cp.pulse((first, to), units) for first, to, units in supply.blocks]
        model.add(cp.sum(pulses) <= supply.capacity)


def add_resources(model: cp.CpoModel, request: Request, placed: list[Placed], end: int) -> None:
    for resource, users in peer.resource_users(request):
        demands = [
            (interval, units)
            for user in users
            for interval, units in zip(placed[user.task].modes, user.units, strict=True)
            if units
        ]
        if demands and resource["is_budget"]:
            spent = cp.sum(units * cp.presence_of(interval) for interval, units in demands)
            model.add(spent <= resource["capacity"])
        elif demands:
            add_renewable(model, peer.supply(resource, users, end), demands)


def build(request: Request) -> tuple[cp.CpoModel, list[Placed]]:
    model, end = cp.CpoModel(), peer.horizon(request)
    placed = [add_task(model, task, end) for task in request["tasks"]]
    for link in request["links"]:
        before, after = placed[link["before"]].interval, placed[link["after"]].interval
        model.add(PRECEDENCES[link["from_finish"], link["to_finish"]](before, after, link["lag"]))
    add_resources(model, request, placed, end)
    ends = [cp.end_of(placed[index].interval) for index in peer.last_tasks(request)]
    model.add(cp.minimize(cp.max(ends) if ends else cp.integer_var(0, 0)))
    return model, placed


def chosen_mode(result: cp.CpoSolveResult, placed: Placed) -> int:
    return [result.get_var_solution(mode).is_present() for mode in placed.modes].index(True)


def solve(request: Request) -> Reply | None:
    model, placed = build(request)
    options = {
        "execfile": str(SOLVER),
        "TimeLimit": request["time_limit"],
        "Workers": request["workers"],
        # By default it stops within 0.01% of its bound, which is no proof.
        "RelativeOptimalityTolerance": 0,
        "LogVerbosity": "Quiet",
        "log_output": None,
    }
    try:
        with cp.CpoSolver(model, **options) as solver:
            began = time.perf_counter()
            result = solver.solve()
            seconds = time.perf_counter() - began
    except cp.CpoException as error:
        if TOO_LARGE in str(error):
            return None
        raise
    # The solver's own clock counts hundredths of a second, which is too coarse for easy files.
    handover = result.get_process_infos()
    seconds -= handover["ModelCompileTime"] + handover["ModelSubmitTime"]
    found, is_infeasible = result.is_solution(), result.get_solve_status() == "Infeasible"
    return {
        "starts": [result[each.interval].start for each in placed] if found else None,
        "modes": [chosen_mode(result, each) for each in placed] if found else [],
        "lower_bound": None if is_infeasible else round(max(result.get_objective_bound() or 0, 0)),
        "seconds": seconds,
    }


if __name__ == "__main__":
    peer.serve(version("cplex"), solve)
