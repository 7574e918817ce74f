"""PyJobShop's setup times, which are between tasks, and `Consecutive`, as setups of families."""

from collections import defaultdict
from typing import Any, NamedTuple

# Stands in for the task before a machine's first.
START = -1


class Marker(NamedTuple):
    """States `Consecutive(first, second)` on a machine that `first` can avoid.

    A setup cannot ask where another task runs, but a mode can. So an added task starts with
    `second`, and if both are on the machine it must hold a twin of that for one tick. All other
    users of the machine hold the twin too, and only `first` may come before the marker there.
    """

    first: int
    second: int
    machine: int


class Setups:
    """The setups of a model.

    `Consecutive(a, b)` makes every way into `b` but that from `a` too long for `finish_by`.

    Attributes:
        times: For each machine and pair of families, the setup if it is not 0.
        families: For each task that needs one, its family, which goes by its first task.
        finish_by: A time by which some optimal schedule ends, if any setup relies on that.
        markers: Their tasks and their twins are numbered after the model's tasks and resources.
    """

    def __init__(self, data: Any) -> None:
        stated = {
            (it.machine, it.task1, it.task2): it.duration for it in data.constraints.setup_times
        }
        times = {key: time for key, time in stated.items() if time}
        users = {
            machine: {data.modes[mode].task for mode in data.resource2modes(machine)}
            for machine in data.machine_idcs
        }
        self.finish_by: int | None = None
        self.markers: list[Marker] = []
        for first, second in data.constraints.consecutive:
            for machine in shared_machines(data, first, second):
                barred, task = machine, second
                if not _brings_along(data, second, first, machine):
                    number = len(self.markers)
                    barred, task = data.num_resources + number, data.num_tasks + number
                    users[barred] = users[machine] - {second} | {task}
                    self.markers.append(Marker(first, second, machine))
                self.finish_by = self.finish_by or _horizon(data)
                # A task cannot follow itself, so then every way into it is barred.
                for other in {START, *users[barred]} - ({first} - {second}):
                    times[barred, other, task] = self.finish_by + 1
        self.families = _families(times)
        self.times = {
            (machine, self.families[before], self.families[after]): time
            for (machine, before, after), time in times.items()
            if before != after
            and after in users[machine]
            and (before == START or before in users[machine])
        }


def shared_machines(data: Any, first: int, second: int) -> list[int]:
    """The machines that both tasks can use."""
    both = set(data.task2resources(first)) & set(data.task2resources(second))
    return sorted(both.intersection(data.machine_idcs))


def always_uses(data: Any, task: int, resource: int) -> bool:
    return all(resource in data.modes[mode].resources for mode in data.task2modes(task))


def _brings_along(data: Any, task: int, other: int, machine: int) -> bool:
    """Whether `other` is sure to be on `machine` if `task` is."""
    is_tied = any({*pair} == {task, other} for pair in data.constraints.identical_resources)
    return is_tied or task == other or always_uses(data, other, machine)


def _families(times: dict[tuple[int, int, int], int]) -> dict[int, int]:
    """Tasks with the same setups into them and out of them are one family."""
    entries = defaultdict[int, set[tuple[str, int, int, int]]](set)
    for (machine, before, after), time in times.items():
        entries[before].add(("to", machine, after, time))
        entries[after].add(("from", machine, before, time))
    firsts: dict[frozenset[tuple[str, int, int, int]], int] = {}
    families = {START: START} if entries.pop(START, None) else {}
    for task in sorted(entries):
        families[task] = firsts.setdefault(frozenset(entries[task]), task)
    return families


def _horizon(data: Any) -> int:
    """If there is a schedule, an optimal one ends by this time.

    After the last date, a time at which no work, setup or delay runs can be cut out at no cost.
    """
    dates = [0, *(end for resource in data.resources for _, end in resource.breaks)]
    dates += [max(task.earliest_start, task.earliest_end) for task in data.tasks]
    dates += [job.release_date for job in data.jobs]
    if data.objective.weight_total_earliness:
        dates += [job.due_date for job in data.jobs]
    work, setups = [0] * len(data.tasks), [0] * len(data.tasks)
    for mode in data.modes:
        work[mode.task] = max(work[mode.task], mode.duration)
    for setup in data.constraints.setup_times:
        setups[setup.task2] = max(setups[setup.task2], setup.duration)
    constraints = (it for kind in vars(data.constraints).values() for it in kind)
    delays = sum(abs(getattr(it, "delay", 0)) for it in constraints)
    return int(max(dates) + sum(work) + sum(setups) + delays)
