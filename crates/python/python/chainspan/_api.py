"""All that the package offers."""

from ._builder import LinkKind, Mode
from ._certificate import Certificate
from ._chains import ChainPartition, chain_partition, critical_path
from ._errors import (
    Error,
    InfeasibleError,
    ModelError,
    ReadError,
    ReadWarning,
    SolveError,
    UnsupportedError,
    WriteError,
    WriteWarning,
)
from ._objective import LevelCost
from ._project import Project, ProjectBuilder
from ._psplib import from_psplib
from ._pyjobshop import from_pyjobshop, to_pyjobshop
from ._read import parse, read, read_all, read_together
from ._result import Interrupted, Result, Status
from ._schedule import Schedule, ScheduledTask, Stretch
from ._solve import Progress, solve
from ._verify import Verdict, check, verify

__all__ = [
    "Certificate",
    "ChainPartition",
    "Error",
    "InfeasibleError",
    "Interrupted",
    "LevelCost",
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
    "Stretch",
    "UnsupportedError",
    "Verdict",
    "WriteError",
    "WriteWarning",
    "chain_partition",
    "check",
    "critical_path",
    "from_psplib",
    "from_pyjobshop",
    "parse",
    "read",
    "read_all",
    "read_together",
    "solve",
    "to_pyjobshop",
    "verify",
]
