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

    Raises:
        ReadError: The content or an option is wrong.
        OSError: The file cannot be opened.
    """
    options = _options(
        format,
        instance,
        encoding,
        columns,
        capacities,
        start,
        status_date,
        keep_starts,
        strict,
        minimize,
        finish_by,
    )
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
) -> list[Project]:
    """Reads every instance of a collection. The options are those of `read`."""
    options = _options(
        format,
        instance,
        encoding,
        columns,
        capacities,
        start,
        status_date,
        keep_starts,
        strict,
        minimize,
        finish_by,
    )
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
) -> Project:
    """Reads projects that need the same people as one, so that they are levelled together.

    Each file is a project, and so is each task list of a workbook. Resources match by name, and
    tasks get ids such as "hall/7". The options are those of `read`, and apply to every file; a
    capacity need name a resource of only one.
    """
    options = _options(
        format,
        instance,
        encoding,
        columns,
        capacities,
        start,
        status_date,
        keep_starts,
        strict,
        minimize,
        finish_by,
    )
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
) -> Project:
    """Reads the project in the content of a file, or in a DataFrame of a task list.

    The options are those of `read`.
    """
    if isinstance(content, Frame):
        content = str(content.to_csv(index=content.index.name is not None))
    if isinstance(content, str):
        content, encoding = content.encode(), "utf-8"
    options = _options(
        format,
        instance,
        encoding,
        columns,
        capacities,
        start,
        status_date,
        keep_starts,
        strict,
        minimize,
        finish_by,
    )
    return projects_in(bytes(memoryview(content)), options)[0]


def _options(
    format: str | None,
    instance: str | int | None,
    encoding: str | None,
    columns: Mapping[Any, str] | None,
    capacities: Mapping[Any, float] | None,
    start: date | str | None,
    status_date: date | str | None,
    keep_starts: bool,
    strict: bool,
    minimize: Objective | None,
    finish_by: float | date | str | None,
) -> Options:
    return Options(
        format=_text(format),
        instance=_text(instance),
        encoding=_text(encoding),
        columns=[(str(column), str(role)) for column, role in (columns or {}).items()],
        capacities=[(str(name), float(units)) for name, units in (capacities or {}).items()],
        start=_wall_clock(start, "start"),
        status_date=_wall_clock(status_date, "status_date"),
        keep_starts=bool(keep_starts),
        strict=bool(strict),
        objective=level_rows(() if minimize is None else minimize),
        finish_by=_wall_clock(finish_by, "finish_by"),
    )


def _wall_clock(moment: float | date | str | None, keyword: str) -> str | None:
    if isinstance(moment, datetime) and moment.tzinfo is not None:
        moment = moment.replace(tzinfo=None)
        text = f"the time zone of {keyword} is not used: it counts as {moment} on the plan's clock"
        warnings.warn(ReadWarning(text), stacklevel=4)
    return moment.isoformat() if isinstance(moment, date) else _text(moment)


def _text(option: object) -> str | None:
    return None if option is None else str(option)
