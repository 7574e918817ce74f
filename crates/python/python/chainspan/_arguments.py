"""Values as the compiled module takes and gives them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

LinkRow: TypeAlias = tuple[int, int, int, int]
LevelRow: TypeAlias = tuple[tuple[str, float], ...]
LevelState: TypeAlias = tuple[int, float | None, float]
OptionState: TypeAlias = tuple[int, int]
OnProgress: TypeAlias = Callable[
    [float, float | None, float, int, int, LevelState | None, OptionState | None], None
]
ModeRow: TypeAlias = tuple[int, tuple[tuple[int, int], ...]]


class ResourceRow(NamedTuple):
    name: str
    capacity: int
    is_budget: bool
    periods: tuple[tuple[int, int, int], ...] = ()
    breaks: tuple[tuple[int, int], ...] = ()
    initial: str | None = None
    is_hidden: bool = False


class TaskRow(NamedTuple):
    """A task, or a group if it has `members`."""

    name: str
    modes: tuple[ModeRow, ...]
    release: int = 0
    fixed_start: int | None = None
    deadline: int | None = None
    due: int | None = None
    priority: int = 0
    breaks: tuple[tuple[int, int], ...] = ()
    weight: float = 1
    earliness_weight: float | None = None
    planned: int | None = None
    family: str | None = None
    members: tuple[int, ...] = ()


class Goals(NamedTuple):
    """What a builder holds beside its rows. A setup has its resource, two families and a time."""

    objective: tuple[LevelRow, ...]
    finish_by: int | None
    setups: tuple[tuple[int, str, str, int], ...]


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
    objective: Sequence[LevelRow] = ()
    finish_by: str | None = None
    planned: tuple[str, bytes] | None = None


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
    on_progress: OnProgress | None
    is_cancelled: Callable[[], bool] | None


class Answer(NamedTuple):
    """The answer to what if, in all its forms."""

    proved: bool
    text: str
    json: str
    svg: str
    html: str
    finish_dates: list[str | None]
