"""PyJobShop's constraints on the choice of modes, each as a budget.

A budget of 1 that two sets of modes spend says "not both".
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple


class ModeRule(NamedTuple):
    """At most `most` of `modes` may be chosen. One that is listed twice counts twice."""

    name: str
    most: int
    modes: Counter[int]


def mode_rules(data: Any) -> Iterator[ModeRule]:
    """The rules that together say what the constraints of `data` on modes do."""

    def held(task: int) -> dict[int, frozenset[int]]:
        return {mode: frozenset(data.modes[mode].resources) for mode in data.task2modes(task)}

    def not_both(name: str, some: list[int], others: list[int]) -> Iterator[ModeRule]:
        if some and others:
            yield ModeRule(name, 1, Counter(some + others))

    for first, second in data.constraints.identical_resources:
        ours, theirs = held(first), held(second)
        for resources in dict.fromkeys(ours.values()):
            yield from not_both(
                f"IdenticalResources({first}, {second})",
                [mode for mode in ours if ours[mode] == resources],
                [mode for mode in theirs if theirs[mode] != resources],
            )
    for first, second in data.constraints.different_resources:
        ours, theirs = held(first), held(second)
        for resource in data.task2resources(first):
            yield from not_both(
                f"DifferentResources({first}, {second})",
                [mode for mode in ours if resource in ours[mode]],
                [mode for mode in theirs if resource in theirs[mode]],
            )
    for mode, needed in data.constraints.mode_dependencies:
        # It is broken just when `mode` is chosen and each of these tasks takes another mode.
        tasks = sorted({data.modes[it].task for it in needed})
        others = [it for task in tasks for it in data.task2modes(task) if it not in needed]
        yield ModeRule(f"ModeDependency({mode}, {needed})", len(tasks), Counter([mode, *others]))
