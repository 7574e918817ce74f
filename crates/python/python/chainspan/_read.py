"""Reads projects from files and from text."""

import os
import warnings
from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from . import _native
from ._errors import ReadWarning
from ._project import Project
from ._values import StrPath, load


class Options(NamedTuple):
    """The options as the compiled module takes them."""

    file: str | None
    format: str | None
    instance: str | None
    encoding: str | None
    columns: list[tuple[str, str]]
    capacities: list[tuple[str, float]]
    start: str | None
    keep_starts: bool
    strict: bool


def read(
    path: StrPath,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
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
        keep_starts: Lets no task start before the start that the file stores for it.
        strict: Raises `ReadError` in place of any `ReadWarning`.

    Raises:
        ReadError: The content or an option is wrong.
        OSError: The file cannot be opened.
    """
    options = (format, instance, encoding, columns, capacities, start, keep_starts, strict)
    return projects_in(load(path), *options, file=os.fsdecode(path))[0]


def read_all(
    path: StrPath,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
) -> list[Project]:
    """Reads every instance of a collection. The options are those of `read`."""
    options = (format, instance, encoding, columns, capacities, start, keep_starts, strict)
    return projects_in(load(path), *options, file=os.fsdecode(path), several=True)


def parse(
    content: str | bytes,
    *,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
) -> Project:
    """Reads the project in the content of a file. The options are those of `read`."""
    if isinstance(content, str):
        content, encoding = content.encode(), "utf-8"
    options = (format, instance, encoding, columns, capacities, start, keep_starts, strict)
    return projects_in(bytes(memoryview(content)), *options)[0]


def projects_in(
    content: bytes,
    format: str | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    capacities: Mapping[str, float] | None = None,
    start: date | str | None = None,
    keep_starts: bool = False,
    strict: bool = False,
    *,
    file: str | None = None,
    several: bool = False,
) -> list[Project]:
    """Reads `content`, and warns in the name of the caller's caller."""
    options = Options(
        file,
        _text(format),
        _text(instance),
        _text(encoding),
        [(str(column), str(role)) for column, role in (columns or {}).items()],
        [(str(name), float(units)) for name, units in (capacities or {}).items()],
        start.isoformat() if isinstance(start, date) else _text(start),
        bool(keep_starts),
        bool(strict),
    )
    path = file and os.path.abspath(file)
    projects = []
    for position, plan in enumerate(_native.read(content, options, several)):
        for text, line in plan.warnings():
            warning = ReadWarning(f"{file}: {text}" if file else text, file=file, line=line)
            warnings.warn(warning, stacklevel=3)
        projects.append(Project(partial(_read_again, content, options, position), path, plan))
    return projects


def _text(option: object) -> str | None:
    return None if option is None else str(option)


def _read_again(content: bytes, options: Options, position: int) -> _native.Plan:
    return _native.read(content, options, True)[position]
