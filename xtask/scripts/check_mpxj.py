"""Checks levelled Microsoft Project XML with MPXJ. Arguments: pairs of plan and levelled file.

All arithmetic on dates is done by MPXJ's calendar, so that nothing is shared with chainspan.
"""

import importlib
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

# Objects of the Java machine have no Python types.
Java: TypeAlias = Any

# MPXJ counts work in minutes, and keeps units as floating-point percentages.
TOLERANCE = 1.0
UNIT_TOLERANCE = 1e-3


class Plan:
    """A file as MPXJ reads it."""

    def __init__(self, path: str, jpype: Java) -> None:
        self.file = jpype.JClass("org.mpxj.mspdi.MSPDIReader")().read(path)
        self.minute = jpype.JClass("org.mpxj.TimeUnit").MINUTES
        self.properties = self.file.getProjectProperties()
        self.calendar = self.file.getDefaultCalendar()
        self.tasks = {
            int(task.getUniqueID()): task for task in self.file.getTasks() if not task.getNull()
        }

    def minutes(self, duration: Java) -> float:
        if duration is None:
            return 0.0
        return float(duration.convertUnits(self.minute, self.properties).getDuration())

    def work(self, start: Java, finish: Java) -> float:
        """The working minutes from one date to another, negative if the second is earlier."""
        if finish.isBefore(start):
            return -self.work(finish, start)
        return float(self.calendar.getWork(start, finish, self.minute).getDuration())

    def movable(self) -> Iterator[Java]:
        return (task for task in self.tasks.values() if is_movable(task))

    def task_facts(self) -> set[str]:
        return {
            f"{uid} {task.getName()} level {task.getOutlineLevel()} {task.getDuration()}"
            for uid, task in self.tasks.items()
        }

    def link_facts(self) -> list[str]:
        return sorted(
            f"{link.getPredecessorTask().getUniqueID()}>{uid} {link.getType()} {link.getLag()}"
            for uid, task in self.tasks.items()
            for link in task.getPredecessors()
        )

    def assignment_facts(self) -> list[str]:
        return sorted(
            f"{each.getTaskUniqueID()} {each.getResourceUniqueID()} {each.getUnits()}"
            for each in self.file.getResourceAssignments()
        )


def has_begun(task: Java) -> bool:
    return task.getActualStart() is not None or float(task.getPercentageComplete() or 0) > 0


def is_movable(task: Java) -> bool:
    is_fixed = str(task.getConstraintType()) in ("MUST_START_ON", "MUST_FINISH_ON")
    is_leaf = not task.hasChildTasks() and task.getOutlineLevel() != 0
    return bool(is_leaf and task.getActive() and not has_begun(task) and not is_fixed)


def leaves(task: Java) -> list[Java]:
    if not task.hasChildTasks():
        return [task] if task.getActive() else []
    return [leaf for child in task.getChildTasks() if not child.getNull() for leaf in leaves(child)]


def is_elapsed(duration: Java) -> bool:
    return duration is not None and str(duration.getUnits().name()).startswith("ELAPSED")


def differences(before: Plan, after: Plan) -> Iterator[str]:
    for fact in before.task_facts() ^ after.task_facts():
        yield f"only one file has the task {fact}"
    if before.link_facts() != after.link_facts():
        yield "the links differ"
    if before.assignment_facts() != after.assignment_facts():
        yield "the assignments differ"
    for uid, old in before.tasks.items():
        new = after.tasks.get(uid)
        if new is None or old.hasChildTasks():
            continue
        dates = [(old.getStart(), new.getStart()), (old.getFinish(), new.getFinish())]
        if has_begun(old) and any(was is not None and was != now for was, now in dates):
            yield f"{old.getName()} has begun, and was moved"
        is_released = str(old.getConstraintType()) == "START_NO_EARLIER_THAN" and is_movable(old)
        if is_released and after.work(old.getConstraintDate(), new.getStart()) < 0:
            yield f"{old.getName()} starts before its constraint"


def wrong_spans(plan: Plan) -> Iterator[str]:
    for task in plan.movable():
        duration = plan.minutes(task.getDuration())
        span = plan.work(task.getStart(), task.getFinish())
        if duration and not is_elapsed(task.getDuration()) and abs(span - duration) > TOLERANCE:
            yield f"{task.getName()} spans {span} minutes, but lasts {duration}"


def broken_links(plan: Plan) -> Iterator[str]:
    for task in plan.tasks.values():
        for link in task.getPredecessors():
            source, lag = link.getPredecessorTask(), link.getLag()
            before, after = leaves(source), [leaf for leaf in leaves(task) if is_movable(leaf)]
            if not before or not after:
                continue
            tail, head = str(link.getType().name()).split("_")
            origin = end_of(before, tail)
            reached = end_of(after if head == "START" else leaves(task), head)
            if "PERCENT" in str(lag.getUnits().name()):
                needed = plan.minutes(source.getDuration()) * float(lag.getDuration()) / 100
            else:
                needed = plan.minutes(lag)
            # Without a lag the dates themselves must be in order, not just the working times.
            if is_elapsed(lag) or needed == 0:
                is_met = not reached.isBefore(origin.plusMinutes(round(needed)))
            else:
                is_met = plan.work(origin, reached) >= needed - TOLERANCE
            if not is_met:
                yield f"the link from {source.getName()} to {task.getName()} is broken"


def end_of(tasks: list[Java], end: str) -> Java:
    if end == "START":
        return min((task.getStart() for task in tasks), key=str)
    return max((task.getFinish() for task in tasks), key=str)


def overloads(plan: Plan) -> Iterator[str]:
    held: dict[Java, list[tuple[Java, float]]] = defaultdict(list)
    for each in plan.file.getResourceAssignments():
        task, resource = each.getTask(), each.getResource()
        if task is None or resource is None or str(resource.getType().name()) != "WORK":
            continue
        if leaves(task) == [task] and plan.work(task.getStart(), task.getFinish()) > 0:
            held[resource].append((task, float(each.getUnits())))
    for resource, users in held.items():
        capacity = float(resource.getMaxUnits() or 100)
        if capacity <= 10 and max(units for _, units in users) >= 10 * capacity:
            print(f"        {resource.getName()}: {capacity:g}% is checked as {100 * capacity:g}%")
            capacity *= 100
        for starter, _ in users:
            at = starter.getStart()
            running = [
                (task, units)
                for task, units in users
                if not task.getStart().isAfter(at) and plan.work(at, task.getFinish()) > 0
            ]
            load = sum(units for _, units in running)
            if load > capacity + UNIT_TOLERANCE and any(is_movable(task) for task, _ in running):
                yield f"{resource.getName()} is at {load:g}% of {capacity:g}% on {at}"


def check(source: str, levelled: str, jpype: Java) -> bool:
    after = Plan(levelled, jpype)
    faults = [*wrong_spans(after), *broken_links(after), *overloads(after)]
    if Path(source).suffix.lower() == ".xml":
        faults += differences(Plan(source, jpype), after)
    counts = f"{len(after.tasks)} rows, {len(after.link_facts())} links"
    print(f"{'FAILED' if faults else 'ok':7} {Path(source).name}: {counts}")
    for fault in faults:
        print(f"        {fault}")
    return not faults


def main() -> int:
    # Importing mpxj puts its archives on the class path.
    importlib.import_module("mpxj")
    jpype = importlib.import_module("jpype")
    jpype.startJVM("-XX:TieredStopAtLevel=1", "-Dlog4j2.statusLoggerLevel=OFF")
    pairs = zip(sys.argv[1::2], sys.argv[2::2], strict=True)
    results = [check(source, levelled, jpype) for source, levelled in pairs]
    print(f"{sum(results)} of {len(results)} levelled files pass")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
