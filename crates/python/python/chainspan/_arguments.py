"""Values as the compiled module takes them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

LinkRow: TypeAlias = tuple[int, int, int, int]
ModeRow: TypeAlias = tuple[int, tuple[tuple[int, int], ...]]


class ResourceRow(NamedTuple):
    name: str
    capacity: int
    is_budget: bool
    periods: tuple[tuple[int, int, int], ...] = ()
    breaks: tuple[tuple[int, int], ...] = ()


class TaskRow(NamedTuple):
    name: str
    modes: tuple[ModeRow, ...]
    release: int = 0
    fixed_start: int | None = None
    deadline: int | None = None
    due: int | None = None
    priority: int = 0
    breaks: tuple[tuple[int, int], ...] = ()


class Options(NamedTuple):
    """The options of reading."""

    file: str | None = None
    format: str | None = None
    instance: str | None = None
    encoding: str | None = None
    columns: Sequence[tuple[str, str]] = ()
    capacities: Sequence[tuple[str, float]] = ()
    start: str | None = None
    keep_starts: bool = False
    strict: bool = False
    status_date: str | None = None
    is_dict: bool = False


class Request(NamedTuple):
    """The arguments of a solve."""

    time_limit: float
    threads: int
    memory_limit: int
    engine: str
    seed: int
    break_ties: bool | None
    certify: bool
    start: tuple[bytes, str | None] | None
    on_progress: Callable[[float, float | None, float, int, int], None] | None
    is_cancelled: Callable[[], bool] | None
