"""Finds the shortest schedule of a project with limited resources, and proves it.

>>> import chainspan
>>> plan = chainspan.Project.builder()
>>> crew = plan.resource("crew", 3)
>>> dig, pour = plan.task("dig", 4, {crew: 2}), plan.task("pour", 2, {crew: 3})
>>> result = chainspan.solve(plan.build(), time_limit=10)
>>> result.status, result.makespan
('optimal', 6)

`read` takes any file that the `chainspan` command does.
"""

from . import _native
from ._builder import LinkKind, Mode, ProjectBuilder
from ._chains import ChainPartition, chain_partition, critical_path
from ._errors import (
    Error,
    InfeasibleError,
    Interrupted,
    ModelError,
    ReadError,
    ReadWarning,
    SolveError,
    UnsupportedError,
    WriteError,
    WriteWarning,
)
from ._project import Project
from ._psplib import from_psplib
from ._pyjobshop import from_pyjobshop, to_pyjobshop
from ._read import parse, read, read_all
from ._result import Result, Status
from ._schedule import Schedule, ScheduledTask
from ._solve import Progress, solve
from ._verify import Verdict, verify

__version__: str = _native.VERSION

__all__ = [
    "ChainPartition",
    "Error",
    "InfeasibleError",
    "Interrupted",
    "LinkKind",
    "Mode",
    "ModelError",
    "Progress",
    "Project",
    "ProjectBuilder",
    "ReadError",
    "ReadWarning",
    "Result",
    "Schedule",
    "ScheduledTask",
    "SolveError",
    "Status",
    "UnsupportedError",
    "Verdict",
    "WriteError",
    "WriteWarning",
    "chain_partition",
    "critical_path",
    "from_psplib",
    "from_pyjobshop",
    "parse",
    "read",
    "read_all",
    "solve",
    "to_pyjobshop",
    "verify",
]
