"""What the scripts of the peers of `cargo xtask bench` share: the messages, and facts of a project.

A script prints its solver's version, then answers each line of JSON on stdin with a line of JSON.
"""

import json
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypedDict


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


class User(NamedTuple):
    """A task that may use a resource."""

    task: int
    # In each of its modes.
    units: list[int]


class Supply(NamedTuple):
    """A renewable resource, as a constant capacity of which a part is blocked at times."""

    capacity: int
    # From, to and the units that are blocked in between.
    blocks: list[tuple[int, int, int]]
    # Whether every user and block takes all of it.
    is_machine: bool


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


def last_tasks(request: Request) -> list[int]:
    """The tasks that may finish last."""
    tasks, followed = request["tasks"], set()
    for link in request["links"]:
        # A task that another follows cannot finish last, unless both are on a ring of milestones.
        is_forward = min(durations(tasks[link["before"]])) > 0 or link["before"] < link["after"]
        if link["from_finish"] and link["lag"] >= 0 and not link["to_finish"] and is_forward:
            followed.add(link["before"])
    return [index for index in range(len(tasks)) if index not in followed]


def resource_users(request: Request) -> Iterator[tuple[Resource, list[User]]]:
    """Each resource with its users. A mode of no duration spends budgets, but holds nothing."""
    resources = request["resources"]
    users: list[list[User]] = [[] for _ in resources]
    for task_index, task in enumerate(request["tasks"]):
        used: dict[int, list[int]] = {}
        for at, mode in enumerate(task["modes"]):
            for index, units in mode["demands"]:
                if mode["duration"] > 0 or resources[index]["is_budget"]:
                    used.setdefault(index, [0] * len(task["modes"]))[at] = units
        for index, in_each_mode in used.items():
            users[index].append(User(task_index, in_each_mode))
    return zip(resources, users, strict=True)


def capacities(resource: Resource, end: int) -> Iterator[tuple[int, int, int]]:
    """From, to and the capacity in between, for all times up to `end`."""
    time = 0
    for first, to, capacity in resource["periods"]:
        yield time, first, resource["capacity"]
        yield first, to, capacity
        time = to
    yield time, end, resource["capacity"]


def supply(resource: Resource, users: list[User], end: int) -> Supply:
    greatest = max(capacity for _, _, capacity in capacities(resource, end))
    blocks = [
        (first, to, greatest - capacity)
        for first, to, capacity in capacities(resource, end)
        if first < to and capacity < greatest
    ]
    amounts = {block[2] for block in blocks} | {units for user in users for units in user.units}
    return Supply(greatest, blocks, amounts <= {0, greatest})


def serve(version: str, solve: Callable[[Request], Reply | None]) -> None:
    """Answers requests until stdin ends. `solve` gives None if its licence rules the size out."""
    print(version, flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
