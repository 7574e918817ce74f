"""Takes a PyJobShop model, and gives a schedule back as its solution."""

from collections.abc import Iterator
from typing import Any, Protocol, runtime_checkable

from ._builder import LinkKind, Mode
from ._errors import ModelError
from ._foreign import Names, other_fields, refuse
from ._project import Project, ProjectBuilder
from ._pyjobshop_modes import mode_rules
from ._pyjobshop_setups import START, Marker, Setups, always_uses, shared_machines
from ._result import Result

# PyJobShop's MAX_VALUE, which stands for no date.
_NEVER = 2**42
# The link for each pair of ends, and the link that measures the same distance backwards.
_LINKS: dict[tuple[str, str], tuple[LinkKind, LinkKind]] = {
    ("start", "start"): ("SS", "SS"),
    ("start", "end"): ("SF", "FS"),
    ("end", "start"): ("FS", "SF"),
    ("end", "end"): ("FF", "FF"),
}
_TIMING = " ".join(f"{one}_{how}_{other}" for one, other in _LINKS for how in ("before", "at"))
_OTHER_CONSTRAINTS = (
    "setup_times consecutive identical_resources different_resources mode_dependencies"
)
# The term for each weight of the objective. All of the second kind count jobs.
_PLAIN_TERMS = {"weight_makespan": "makespan", "weight_total_setup_time": "setup_time"}
_JOB_TERMS = {
    "weight_tardy_jobs": "tardy",
    "weight_total_flow_time": "flow_time",
    "weight_total_tardiness": "tardiness",
    "weight_total_earliness": "earliness",
    "weight_max_tardiness": "max_tardiness",
}


@runtime_checkable
class PyJobShopData(Protocol):
    """A `pyjobshop.ProblemData`."""

    @property
    def jobs(self) -> list[Any]: ...
    @property
    def resources(self) -> list[Any]: ...
    @property
    def tasks(self) -> list[Any]: ...
    @property
    def modes(self) -> list[Any]: ...
    @property
    def constraints(self) -> Any: ...
    @property
    def objective(self) -> Any: ...
    def task2modes(self, task: int) -> list[int]: ...
    def resource2modes(self, resource: int) -> list[int]: ...


@runtime_checkable
class PyJobShopModel(Protocol):
    """A `pyjobshop.Model`."""

    @property
    def modes(self) -> list[Any]: ...
    def data(self) -> PyJobShopData: ...


def from_pyjobshop(model: PyJobShopModel | PyJobShopData) -> Project:
    """The project of a `pyjobshop.Model` or `ProblemData`, with its tasks in their order.

    A task without a name is called by its index. Where an `earliest_end` or a `latest_start`
    needs it, a last task "origin" of no duration stands at time 0. If the objective counts jobs,
    each is a group. An objective of the makespan alone gives a project without an objective.

    Raises:
        UnsupportedError: It names each feature of the model that chainspan lacks.
    """
    data = _data(model)
    refuse("PyJobShop", _lacking(data))
    return _Translation(data).plan.build()


def to_pyjobshop(result: Result, model: PyJobShopModel | PyJobShopData) -> Any:
    """The schedule of `result` as a `pyjobshop.Solution` of `model`, for its plots and solvers."""
    import pyjobshop

    data = _data(model)
    if result.schedule is None:
        raise ValueError(f"a result that is {result.status} has no schedule")
    if result.project.task_ids != from_pyjobshop(data).task_ids:
        raise ModelError("the result belongs to another model")
    tasks = []
    for index, task in enumerate(result.schedule[: len(data.tasks)]):
        chosen = data.task2modes(index)[(task.mode or 1) - 1]
        mode = data.modes[chosen]
        paused = task.finish - task.start - mode.duration
        resources = list(mode.resources)
        tasks.append(
            pyjobshop.ScheduledTask(chosen, resources, task.start, task.finish, breaks=paused)
        )
    return pyjobshop.Solution(data, tasks)


def _data(model: PyJobShopModel | PyJobShopData) -> PyJobShopData:
    if isinstance(model, PyJobShopData):
        return model
    if isinstance(model, PyJobShopModel):
        return model.data()
    raise TypeError(f"expected a pyjobshop.Model or ProblemData, not {type(model).__name__}")


def _kind(resource: object) -> str:
    """PyJobShop's own class of `resource`, which may be of a subclass."""
    classes = [each.__name__ for each in type(resource).__mro__]
    return next((it for it in classes if it in ("Machine", "Renewable", "Consumable")), classes[0])


def _lacking(data: PyJobShopData) -> Iterator[str]:
    yield from other_fields(data, "jobs resources tasks modes constraints objective")
    yield from other_fields(data.objective, " ".join(_PLAIN_TERMS | _JOB_TERMS))
    yield from other_fields(data.constraints, f"{_TIMING} {_OTHER_CONSTRAINTS}")
    for job in data.jobs:
        yield from other_fields(job, "name tasks release_date deadline weight due_date")
    for resource in data.resources:
        if _kind(resource) not in ("Machine", "Renewable", "Consumable"):
            yield _kind(resource)
        yield from other_fields(resource, "name capacity breaks")
    for task in data.tasks:
        dates = "earliest_start latest_start earliest_end latest_end"
        yield from other_fields(task, f"name job allow_breaks {dates}")
    for mode in data.modes:
        yield from other_fields(mode, "name task resources duration demands")
        # In PyJobShop such a task cannot lie inside another or in a break. Here it holds nothing.
        for resource in (data.resources[index] for index in mode.resources if mode.duration == 0):
            if _kind(resource) == "Machine" or resource.breaks:
                yield "a mode of zero duration on a machine or a resource with breaks"


class _Translation:
    """Fills `plan` with the whole of `data`."""

    def __init__(self, data: PyJobShopData) -> None:
        self.data, self.plan = data, ProjectBuilder()
        self.resource_names, self.task_names = Names(), Names()
        self.origin: str | None = None
        self.demands: list[dict[str, int]] = [{} for _ in data.modes]
        self.setups = Setups(data)
        self.set_up_machines = {machine for machine, _, _ in self.setups.times}
        self.resources = [self.add_resource(index) for index in range(len(data.resources))]
        self.add_mode_rules()
        markers = [(marker, self.add_twin(marker)) for marker in self.setups.markers]
        self.tasks = [self.add_task(index) for index in range(len(data.tasks))]
        self.tasks += [self.add_marker(marker, modes) for marker, modes in markers]
        jobs = {task: job for job in data.jobs for task in job.tasks}
        for index in range(len(data.tasks)):
            self.add_dates(index, jobs.get(index))
        self.add_links()
        self.add_setups()
        self.add_objective()

    def add_resource(self, index: int) -> str:
        resource = self.data.resources[index]
        kind = _kind(resource)
        name = self.resource_names.unique(resource.name or f"{kind} {index}")
        add = self.plan.budget if kind == "Consumable" else self.plan.resource
        add(name, 1 if kind == "Machine" else resource.capacity)
        users = self.data.resource2modes(index)
        for user in users:
            mode = self.data.modes[user]
            units = 1 if kind == "Machine" else mode.demands[mode.resources.index(index)]
            self.demands[user][name] = units
        if resource.breaks:
            is_held = kind != "Consumable" and all(self.demands[user][name] for user in users)
            # PyJobShop's setups go on in a break, so a machine that has any must not bear it.
            can_bear = is_held and index not in self.set_up_machines
            self.add_breaks(name, resource.breaks, users, can_bear)
        return name

    def add_breaks(
        self, name: str, breaks: list[tuple[int, int]], users: list[int], can_bear: bool
    ) -> None:
        """A task that allows breaks pauses for them. For any other they are periods of capacity 0.

        The resource bears them itself if it can and all its `users`, which are modes, are of one
        sort. Otherwise each sort holds a stand-in that has room for all.
        """
        for pauses in (True, False):
            modes, tasks = self.data.modes, self.data.tasks
            sort = [user for user in users if bool(tasks[modes[user].task].allow_breaks) == pauses]
            if not sort:
                continue
            bearer = name
            if not can_bear or sort != users:
                bearer = self.plan.resource(self.resource_names.unique(f"{name} breaks"), len(sort))
                for user in sort:
                    self.demands[user][bearer] = 1
            if pauses:
                self.plan.resource_breaks(bearer, breaks)
            else:
                for times in breaks:
                    self.plan.period(bearer, times, 0)

    def add_mode_rules(self) -> None:
        for rule in mode_rules(self.data):
            budget = self.plan._hidden_budget(self.resource_names.unique(rule.name), rule.most)
            for mode, units in rule.modes.items():
                self.demands[mode][budget] = units

    def add_twin(self, marker: Marker) -> list[Mode]:
        """Adds the resource that `marker` holds, and returns the modes of its task."""
        name = f"Consecutive({marker.first}, {marker.second}) on {self.resources[marker.machine]}"
        twin = self.plan.resource(self.resource_names.unique(name), 1)
        self.resources.append(twin)
        # Of the two tasks on the machine and a marker that holds nothing, at most two can be.
        budget = self.plan._hidden_budget(self.resource_names.unique(name), 2)
        for mode in self.data.resource2modes(marker.machine):
            task = self.data.modes[mode].task
            if task != marker.second:
                self.demands[mode][twin] = 1
            if task in (marker.first, marker.second):
                self.demands[mode][budget] = 1
        return [Mode(0, {budget: 1}), Mode(1, {twin: 1})]

    def add_marker(self, marker: Marker, modes: list[Mode]) -> str:
        second = self.tasks[marker.second]
        name = self.plan.task_with_modes(self.task_names.unique(f"{second} marker"), modes)
        self.plan.link(second, name, "SS").link(name, second, "SS")
        return name

    def add_task(self, index: int) -> str:
        name = self.task_names.unique(self.data.tasks[index].name or str(index))
        modes = self.data.task2modes(index)
        return self.plan.task_with_modes(
            name, [Mode(self.data.modes[mode].duration, self.demands[mode]) for mode in modes]
        )

    def add_dates(self, index: int, job: Any) -> None:
        task, name = self.data.tasks[index], self.tasks[index]
        release = max(0, task.earliest_start, job.release_date if job else 0)
        deadline = min(task.latest_end, job.deadline if job else _NEVER)
        durations = {self.data.modes[mode].duration for mode in self.data.task2modes(index)}
        if len(durations) == 1 and not task.allow_breaks:
            # Its length is known, so a bound on one end is a bound on the other.
            release = max(release, task.earliest_end - min(durations))
            deadline = min(deadline, task.latest_start + min(durations))
        else:
            if task.earliest_end > 0:
                self.plan.link(self.time_zero(), name, "SF", task.earliest_end)
            if task.latest_start < _NEVER:
                self.plan.link(name, self.time_zero(), "SS", -task.latest_start)
        self.plan.release(name, release)
        if deadline < _NEVER:
            self.plan.deadline(name, deadline)

    def time_zero(self) -> str:
        if self.origin is None:
            self.origin = self.plan.task(self.task_names.unique("origin"), 0)
            self.plan.fix_start(self.origin, 0)
        return self.origin

    def add_links(self) -> None:
        for (one, other), (kind, backwards) in _LINKS.items():
            for how in ("before", "at"):
                for first, second, delay in getattr(self.data.constraints, f"{one}_{how}_{other}"):
                    self.plan.link(self.tasks[first], self.tasks[second], kind, delay)
                    if how == "at":
                        self.plan.link(self.tasks[second], self.tasks[first], backwards, -delay)

    def add_setups(self) -> None:
        names = Names()
        firsts = sorted(set(self.setups.families.values()) - {START})
        families = {first: names.unique(self.tasks[first]) for first in firsts}
        families[START] = names.unique("start")
        for (machine, before, after), time in self.setups.times.items():
            self.plan.setup(self.resources[machine], families[before], families[after], time)
            if before == START:
                self.plan.initial(self.resources[machine], families[START])
        named = {family for key in self.setups.times for family in key[1:]} - {START}
        for task, first in self.setups.families.items():
            if first in named:
                self.plan.family(self.tasks[task], families[first])
        self.plan.finish_by(self.setups.finish_by)
        # The setups imply these links, but a search gains from knowing them at once.
        for first, second in self.data.constraints.consecutive:
            machines = shared_machines(self.data, first, second)
            meet = (
                all(always_uses(self.data, task, it) for task in (first, second)) for it in machines
            )
            if first != second and any(meet):
                self.plan.precedes(self.tasks[first], self.tasks[second])

    def add_objective(self) -> None:
        terms = _PLAIN_TERMS | (_JOB_TERMS if self.data.jobs else {})
        weights = {term: getattr(self.data.objective, key) for key, term in terms.items()}
        level = {term: weight for term, weight in weights.items() if weight}
        if level.keys() <= {"makespan"}:
            return
        self.plan.minimize(level)
        if "setup_time" in level and not self.setups.times:
            # All setups are 0, which a term still needs to be told.
            machine = self.data.constraints.setup_times[0].machine
            self.plan.setup(self.resources[machine], "start", "start", 0)
        if level.keys() & _JOB_TERMS.values():
            self.add_jobs()

    def add_jobs(self) -> None:
        for index, job in enumerate(self.data.jobs):
            name = self.task_names.unique(job.name or f"Job {index}")
            self.plan.group(name, [self.tasks[task] for task in job.tasks])
            self.plan.weight(name, job.weight).release(name, job.release_date)
            if job.due_date is not None:
                self.plan.due(name, job.due_date)
        # A task outside any job would count in the flow time.
        in_jobs = {task for job in self.data.jobs for task in job.tasks}
        others = [name for index, name in enumerate(self.tasks) if index not in in_jobs]
        for name in filter(None, [*others, self.origin]):
            self.plan.weight(name, 0)
