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
from ._explain import ExplainedTask, Explanation, Hold, Move, explain
from ._lists import DispatchRow, OrderRow, write_template
from ._objective import LevelCost
from ._project import Project, ProjectBuilder
from ._psplib import from_psplib
from ._pyjobshop import from_pyjobshop, to_pyjobshop
from ._read import parse, read, read_all, read_together
from ._result import EarliestFinish, Result, Status
from ._schedule import Schedule, ScheduledTask, Stretch
from ._solve import Interrupted, Progress, solve, what_if
from ._table import TaskTable
from ._verify import Verdict, check, verify
from ._what_if import CapacityOption, WhatIf

__all__ = [
    "CapacityOption",
    "Certificate",
    "ChainPartition",
    "DispatchRow",
    "EarliestFinish",
    "Error",
    "ExplainedTask",
    "Explanation",
    "Hold",
    "InfeasibleError",
    "Interrupted",
    "LevelCost",
    "LinkKind",
    "Mode",
    "ModelError",
    "Move",
    "OrderRow",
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
    "TaskTable",
    "UnsupportedError",
    "Verdict",
    "WhatIf",
    "WriteError",
    "WriteWarning",
    "chain_partition",
    "check",
    "critical_path",
    "explain",
    "from_psplib",
    "from_pyjobshop",
    "parse",
    "read",
    "read_all",
    "read_together",
    "solve",
    "to_pyjobshop",
    "verify",
    "what_if",
    "write_template",
]
