"""An objective as a caller gives it, and what a schedule costs in it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from ._arguments import LevelRow
from ._values import real

Level: TypeAlias = str | Mapping[str, float]
Objective: TypeAlias = Level | Iterable[Level]


@dataclass(frozen=True, kw_only=True)
class LevelCost:
    """How a schedule does in one level of the objective.

    Attributes:
        value: The weighted sum of the terms. It is `None` without a schedule.
        bound: No schedule costs less, among those that are no worse in the earlier levels. It is
            `None` in a verdict, and for an infeasible project.
        terms: The value of each term, without the level's weights.
    """

    value: float | None = None
    bound: float | None = None
    terms: dict[str, float] = field(default_factory=dict, hash=False)


def level_rows(objective: Objective) -> tuple[LevelRow, ...]:
    """One level or several, for the compiled module to judge the names and weights."""
    if isinstance(objective, str):
        return (((objective, 1.0),),)
    if isinstance(objective, Mapping):
        weights = objective.items()
        return (tuple((str(term), real(it, f"the weight of {term!r}")) for term, it in weights),)
    if isinstance(objective, set | frozenset) or not isinstance(objective, Iterable):
        expected = "a term, a dict of terms and weights, or a list of those"
        raise TypeError(f"an objective must be {expected}, not {objective!r}")
    return tuple(row for level in objective for row in level_rows(level))
