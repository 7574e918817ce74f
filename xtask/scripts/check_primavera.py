"""Checks levelled XER and P6 XML with MPXJ's readers and with its copy of P6's scheduler.

The arguments come in threes: a plan, its levelled file, and the result as schedule JSON.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mpxj_plan import Java, check_all, moment

MARK = "chainspan levelling"
# The fields that levelling writes, and those that MPXJ works out from them as it reads.
MOVED = {
    *("START", "FINISH", "EARLY_START", "EARLY_FINISH", "PLANNED_START", "PLANNED_FINISH"),
    *("REMAINING_EARLY_START", "REMAINING_EARLY_FINISH", "EXPECTED_FINISH"),
    *("CONSTRAINT_TYPE", "CONSTRAINT_DATE"),
    *("SECONDARY_CONSTRAINT_TYPE", "SECONDARY_CONSTRAINT_DATE"),
}
DERIVED = {
    *("DURATION", "ACTUAL_DURATION", "START_SLACK", "FINISH_SLACK", "TOTAL_SLACK", "CRITICAL"),
    *("BASELINE_START", "BASELINE_FINISH"),
}
LATEST_DATES = ("START_NO_LATER_THAN", "FINISH_NO_LATER_THAN")


def read(path: str, jpype: Java) -> list[Java]:
    return list(jpype.JClass("org.mpxj.reader.UniversalProjectReader")().readAll(path))


def activities(project: Java) -> list[Java]:
    return [task for task in project.getTasks() if task.getActivityType() is not None]


def shown(value: Java) -> str:
    """Steps and the keys of codes show only their addresses. The values of codes name them too."""
    text = str(sorted(map(str, value.values())) if hasattr(value, "keySet") else value)
    return re.sub(r"(org\.mpxj\.\w+)@\w+", r"\1", text)


def facts(project: Java, jpype: Java) -> set[str]:
    """All that levelling must leave as it was."""
    found: set[str] = set()
    for kind, owners in (
        ("Task", activities(project)),
        ("Assignment", project.getResourceAssignments()),
        ("Resource", project.getResources()),
    ):
        fields = jpype.JClass(f"org.mpxj.{kind}Field").values()
        named = [(str(it.name()), it) for it in fields if str(it.name()) not in MOVED | DERIVED]
        named += [(str(it.getName()), it) for it in project.getUserDefinedFields()]
        for owner in owners:
            values = ((name, owner.getCachedValue(field)) for name, field in named if name != MARK)
            key = f"{kind} {owner.getUniqueID()}"
            found.update(f"{key} {name} {shown(it)}" for name, it in values if it is not None)
    for task in project.getTasks():
        found.add(f"row {task.getUniqueID()} {task.getName()} {task.getParentTaskUniqueID()}")
        for kind, date in (
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
        ):
            if str(kind) in LATEST_DATES:
                found.add(f"latest date {task.getUniqueID()} {kind} {date}")
    for calendar in project.getCalendars():
        found.add(f"calendar {calendar}")
    return found


def differences(before: Java, after: Java, jpype: Java) -> Iterator[str]:
    old, new = facts(before, jpype), facts(after, jpype)
    yield from (f"only the plan has {fact}" for fact in sorted(old - new))
    # "Start On" and "Finish On" leave their latest date behind when they are delayed.
    added = (fact for fact in sorted(new - old) if not fact.startswith("latest date"))
    yield from (f"only the levelled file has {fact}" for fact in added)


def entry_of(task: Java, project: Java, entries: dict[str, Any]) -> dict[str, str] | None:
    own, prefix = str(task.getActivityID()), project.getProjectProperties().getProjectID()
    return entries.get(f"{prefix}/{own}", entries.get(own))


def other_dates(project: Java, entries: dict[str, Any]) -> Iterator[str]:
    for task in activities(project):
        entry = entry_of(task, project, entries)
        ours = [entry and moment(entry[key]) for key in ("start_date", "finish_date")]
        theirs = [it and moment(it) for it in (task.getStart(), task.getFinish())]
        if ours != theirs:
            spans = [f"{start} to {finish}" for start, finish in (theirs, ours)]
            yield f"{task.getActivityID()} runs from {spans[0]}, not from {spans[1]}"


def slips(project: Java, jpype: Java) -> Iterator[str]:
    """The activities that have not begun, and start at another time once they are scheduled.

    To meet a link to a finish, MPXJ may cut an activity short. So finishes are not compared, and
    what then starts sooner behind such an activity is only noted.
    """
    left = [task for task in activities(project) if task.getActualFinish() is None]
    for task in left:
        # MPXJ knows no constraint on work under way, so that is held by other means.
        if task.getActualStart() and str(task.getConstraintType()) == "FINISH_NO_EARLIER_THAN":
            task.setExternalEarlyStart(task.getRemainingEarlyStart())
            task.setDuration(task.getRemainingDuration())
    waiting = [(task, task.getStart()) for task in left if task.getActualStart() is None]
    waiting.sort(key=lambda pair: moment(pair[1]))
    properties = project.getProjectProperties()
    start = properties.getPlannedStart() or properties.getStatusDate()
    jpype.JClass("org.mpxj.cpm.PrimaveraScheduler")().schedule(project, start)
    minutes = jpype.JClass("org.mpxj.TimeUnit").MINUTES

    def work(task: Java, start: Java, finish: Java) -> float:
        span = sorted((start, finish), key=moment)
        amount = float(task.getEffectiveCalendar().getWork(*span, minutes).getDuration())
        return amount if moment(start) <= moment(finish) else -amount

    def is_cut_short(task: Java) -> bool:
        duration = task.getRemainingDuration().convertUnits(minutes, properties).getDuration()
        return work(task, task.getEarlyStart(), task.getEarlyFinish()) < float(duration) - 1

    ends_too_soon = {int(task.getUniqueID()) for task, _ in waiting if is_cut_short(task)}
    for task, old in waiting:
        name, delay = task.getActivityID(), work(task, old, task.getEarlyStart())
        before = {int(link.getPredecessorTask().getUniqueID()) for link in task.getPredecessors()}
        if delay < -1 and before & ends_too_soon:
            print(f"        {name} is not compared: MPXJ cuts an activity before it short")
            ends_too_soon.add(int(task.getUniqueID()))
        elif abs(delay) > 1:
            yield f"scheduled again, {name} starts {task.getEarlyStart()}, not {old}"


def check(source: str, levelled: str, result_path: str, jpype: Java) -> tuple[int, list[str]]:
    result = json.loads(Path(result_path).read_text(encoding="utf-8"))
    entries = {entry["id"]: entry for entry in result["schedule"]}
    rows = 0
    faults: list[str] = []
    for before, after in zip(read(source, jpype), read(levelled, jpype), strict=True):
        faults += differences(before, after, jpype)
        # The far end of a link to another project is not levelled.
        if after.getProjectProperties().getExportFlag() and activities(after):
            rows += len(activities(after))
            faults += other_dates(after, entries)
            option = after.getProjectProperties().getSchedulingProgressedActivities()
            if str(option.name()) == "RETAINED_LOGIC":
                faults += slips(after, jpype)
            else:
                print(f"        a project is not scheduled again: MPXJ lacks {option.name()}")
    if rows != len(entries):
        faults.append(f"the result has {len(entries)} activities")
    return rows, faults


if __name__ == "__main__":
    sys.exit(check_all(check))
