"""Finds the shortest or the cheapest schedule of a project with limited resources, and proves it.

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

__version__: str = _native.VERSION

# The API loads on first use. The command starts through this file too, and importing the rest would
# take longer than solving an easy project. Type checkers take this name to be true.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:

    def _load() -> dict[str, object]:
        from . import _api

        public = {name: getattr(_api, name) for name in ["__all__", *_api.__all__]}
        globals().update(public)
        return public

    def __getattr__(name: str) -> object:
        if (name == "__all__" or not name.startswith("_")) and name in _load():
            return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_load(), "__version__"]
