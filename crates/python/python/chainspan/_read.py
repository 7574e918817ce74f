"""Reads projects from files and from text."""

import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from ._arguments import Options
from ._errors import ReadWarning
from ._frames import Frame
from ._objective import Objective, level_rows
from ._project import Project, combined, projects_in, read_again
from ._result import Result
from ._schedule import ScheduleLike, as_planned
from ._values import StrPath, load

# Pickles of earlier releases name it here.
_read_again = read_again


def read(
    path: StrPath,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[Any, float] | None = None,
    start: date | str | None = None,
    status_date: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
    minimize: Objective | None = None,
    finish_by: float | date | str | None = None,
    planned: Result | ScheduleLike | None = None,
) -> Project:
    """Reads the project in a file of any format that the command takes, which may be packed.

    Args:
        format: Reads it as this format, such as "patterson", whatever it looks like.
        instance: Picks an instance of a collection or a sheet of a workbook, by its name or by
            its position from 1.
        encoding: The encoding of a text that does not mark it, such as "windows-1251".
        columns: The roles of a task list's columns, by header or by position from 1, as in
            `{"Effort": "duration"}`.
        capacities: Other capacities or budgets, by the resource's name.
        start: Starts the project on this date, so that results have real dates.
        status_date: Schedules all work that remains from this date on, in place of the file's.
            Like `start`, it is a time on the plan's own clock.
        keep_starts: Lets no task start before the start that the file stores for it.
        strict: Raises `ReadError` in place of any `ReadWarning`.
        minimize: An objective in place of the file's: a term such as "tardiness", a dict from terms
            to weights, or a list of such levels.
        finish_by: A hard limit on the makespan in place of the file's, as a time or a date. A date
            without a time of day means the end of that day.
        planned: The plan that people work to, in place of the starts that the file stores: an
            earlier result, the path of one or of any plan that stores starts, or a schedule in any
            form that `verify` takes. The term "moved" and a result's `moves` count from it.

    Raises:
        ReadError: The content or an option is wrong.
        OSError: The file cannot be opened.
    """
    options = _options(locals())
    return projects_in(load(path), options._replace(file=os.fsdecode(path)))[0]


def read_all(
    path: StrPath,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[Any, float] | None = None,
    start: date | str | None = None,
    status_date: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
    minimize: Objective | None = None,
    finish_by: float | date | str | None = None,
    planned: Result | ScheduleLike | None = None,
) -> list[Project]:
    """Reads every instance of a collection. The options are those of `read`."""
    options = _options(locals())
    return projects_in(load(path), options._replace(file=os.fsdecode(path)), several=True)


def read_together(
    paths: Iterable[StrPath] | StrPath,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[Any, float] | None = None,
    start: date | str | None = None,
    status_date: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
    minimize: Objective | None = None,
    finish_by: float | date | str | None = None,
    planned: Result | ScheduleLike | None = None,
) -> Project:
    """Reads projects that need the same people as one, so that they are levelled together.

    Each file is a project, and so is each task list of a workbook. Resources match by name, and
    tasks get ids such as "hall/7". The options are those of `read`, and apply to every file; a
    capacity need name a resource of only one.
    """
    options = _options(locals())
    every = [paths] if isinstance(paths, str | os.PathLike) else paths
    return combined([(os.fsdecode(path), load(path)) for path in every], options)


def parse(
    content: str | bytes | Frame,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[Any, float] | None = None,
    start: date | str | None = None,
    status_date: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
    minimize: Objective | None = None,
    finish_by: float | date | str | None = None,
    planned: Result | ScheduleLike | None = None,
) -> Project:
    """Reads the project in the content of a file, or in a DataFrame of a task list.

    The options are those of `read`.
    """
    if isinstance(content, Frame):
        content = str(content.to_csv(index=content.index.name is not None))
    if isinstance(content, str):
        content, encoding = content.encode(), "utf-8"
    options = _options(locals())
    return projects_in(bytes(memoryview(content)), options)[0]


def _options(given: Mapping[str, Any]) -> Options:
    """The keywords that all the readers share, from the `locals()` of one.

    Each reader spells them out, so that `help` and editors show them.
    """
    columns, capacities = given["columns"] or {}, given["capacities"] or {}
    return Options(
        format=_text(given["format"]),
        instance=_text(given["instance"]),
        encoding=_text(given["encoding"]),
        columns=[(str(column), str(role)) for column, role in columns.items()],
        capacities=[(str(name), float(units)) for name, units in capacities.items()],
        start=_wall_clock(given["start"], "start"),
        status_date=_wall_clock(given["status_date"], "status_date"),
        keep_starts=bool(given["keep_starts"]),
        strict=bool(given["strict"]),
        objective=level_rows(() if given["minimize"] is None else given["minimize"]),
        finish_by=_wall_clock(given["finish_by"], "finish_by"),
        planned=as_planned(given["planned"]),
    )


def _wall_clock(moment: float | date | str | None, keyword: str) -> str | None:
    if isinstance(moment, datetime) and moment.tzinfo is not None:
        moment = moment.replace(tzinfo=None)
        text = f"the time zone of {keyword} is not used: it counts as {moment} on the plan's clock"
        warnings.warn(ReadWarning(text), stacklevel=4)
    return moment.isoformat() if isinstance(moment, date) else _text(moment)


def _text(option: object) -> str | None:
    return None if option is None else str(option)
