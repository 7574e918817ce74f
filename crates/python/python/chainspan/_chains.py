"""What a project's links say when resources are ignored."""

from dataclasses import dataclass

from ._project import Project, plan_of
from ._values import plain


@dataclass(frozen=True, kw_only=True)
class ChainPartition:
    """The fewest chains that hold a project's tasks, and the proof that there are no fewer.

    Attributes:
        chains: The ids of each chain's tasks in running order, the longest chain first. Tasks of
            zero duration are on no chain.
        antichain: As many tasks as there are chains, of which none comes before another.
        grid_points: The size of the grid in Servakh's algorithm, if it is below 2**64.
        grid_points_log10: The decimal logarithm of that size, however large it is.
    """

    chains: tuple[tuple[str, ...], ...]
    antichain: tuple[str, ...]
    grid_points: int | None
    grid_points_log10: float

    @property
    def width(self) -> int:
        """The number of chains, which is also the most tasks that the links let run at once."""
        return len(self.chains)


def chain_partition(project: Project) -> ChainPartition:
    """Splits the tasks into the fewest chains, or raises `InfeasibleError`."""
    chains, antichain, points, log10 = plan_of(project).chain_partition()
    return ChainPartition(
        chains=tuple(map(tuple, chains)),
        antichain=tuple(antichain),
        grid_points=points,
        grid_points_log10=log10,
    )


def critical_path(project: Project) -> float:
    """The makespan if resources were unlimited, with each task in its shortest mode.

    Raises `InfeasibleError` if the links and dates cannot be met.
    """
    return plain(plan_of(project).critical_path())
