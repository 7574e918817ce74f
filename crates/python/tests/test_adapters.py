"""Models of the real `psplib` and PyJobShop, against PyJobShop's own answers from CP-SAT."""

import dataclasses
import itertools
import os
import pickle
import random
from collections.abc import Callable
from typing import Any

import psplib
import pyjobshop
import pytest

import chainspan

TIMING = [
    f"add_{one}_{how}_{other}"
    for one, how, other in itertools.product(["start", "end"], ["before", "at"], ["start", "end"])
]


def cp_sat(data: Any) -> Any:
    result = pyjobshop.solve(data, time_limit=30, display=False, num_workers=1)
    assert result.status.value in ("Optimal", "Infeasible")
    return result


def check_against_cp_sat(data: Any) -> str:
    """Compares the optima, and has each solver check the other's schedule."""
    ours, theirs = chainspan.solve(data, threads=1, break_ties=False), cp_sat(data)
    assert ours.status == theirs.status.value.lower()
    if ours.schedule is not None:
        solution = chainspan.to_pyjobshop(ours, data)
        assert ours.makespan == solution.makespan
        assert cost(ours, data) == solution.objective == theirs.objective
        assert cp_sat(pinned(data, solution)).best.tasks == solution.tasks
        entries = [
            {"id": task, "start": it.start, "mode": 1 + data.task2modes(index).index(it.mode)}
            for index, (task, it) in enumerate(
                zip(ours.project.task_ids, theirs.best.tasks, strict=False)
            )
        ]
        added = ours.project.task_ids[len(entries) :]
        # Their schedule does not place the markers of Consecutive.
        if not any("marker" in task for task in added):
            entries += [{"id": task, "start": 0} for task in added]
            assert cost(chainspan.verify(ours.project, entries), data) == theirs.objective
    return ours.status


def cost(answer: chainspan.Result | chainspan.Verdict, data: Any) -> Any:
    if answer.objective:
        return answer.objective[0].value
    return data.objective.weight_makespan * answer.makespan


def pinned(data: Any, solution: Any) -> Any:
    """`data` with no other starts and modes than those of `solution`."""
    tasks = [
        dataclasses.replace(
            task,
            earliest_start=max(task.earliest_start, chosen.start),
            latest_start=min(task.latest_start, chosen.start),
        )
        for task, chosen in zip(data.tasks, solution.tasks, strict=True)
    ]
    # Modes that were not chosen spend from a budget of nothing.
    modes = [
        mode
        if solution.tasks[mode.task].mode == index
        else dataclasses.replace(
            mode, resources=[*mode.resources, data.num_resources], demands=[*mode.demands, 1]
        )
        for index, mode in enumerate(data.modes)
    ]
    resources = [*data.resources, pyjobshop.Consumable(0)]
    return data.replace(tasks=tasks, modes=modes, resources=resources)


def random_model(rng: random.Random) -> Any:
    """A small model with every rule on times and resources that the adapter takes."""

    def sometimes(**choices: Any) -> dict[str, Any]:
        return {key: value for key, value in choices.items() if rng.random() < 0.15}

    def breaks() -> list[tuple[int, int]]:
        times = sorted(rng.sample(range(16), rng.choice([0, 0, 2, 4])))
        return list(zip(times[::2], times[1::2], strict=True))

    model = pyjobshop.Model()
    machines = [model.add_machine(breaks(), name="twin") for _ in range(2)]
    shared = [model.add_renewable(3, breaks()), model.add_consumable(9, breaks())]
    jobs = [
        model.add_job(**sometimes(release_date=3, deadline=rng.randint(12, 25), due_date=1))
        for _ in range(2)
    ]
    tasks = []
    for index in range(5):
        dates = sometimes(
            earliest_start=rng.randint(1, 4),
            latest_start=rng.randint(4, 12),
            earliest_end=rng.randint(4, 12),
            latest_end=rng.randint(12, 20),
        )
        job = jobs[index % 2] if index < 4 else None
        name = rng.choice(["", "origin", "1"])
        tasks.append(model.add_task(job, allow_breaks=rng.random() < 0.5, name=name, **dates))
    for task in tasks + rng.choices(tasks, k=3):
        held, used = rng.sample(machines, rng.randint(0, 1)), rng.sample(shared, rng.randint(0, 2))
        demands = [0] * len(held) + [rng.randint(0, 3) for _ in used]
        model.add_mode(task, held + used, rng.randint(1, 5), demands)
    for _ in range(rng.randint(0, 3)):
        getattr(model, rng.choice(TIMING))(*rng.sample(tasks, 2), rng.randint(-3, 4))
    return model


def test_random_models() -> None:
    statuses = [check_against_cp_sat(random_model(random.Random(n)).data()) for n in range(150)]
    assert statuses.count("optimal") > 80 and statuses.count("infeasible") > 5


def with_costs(model: Any, rng: random.Random) -> Any:
    """The data of `model` with an objective, setups, and constraints on modes and sequences."""
    for job in model.jobs:
        job.weight, job.due_date = rng.randint(0, 3), rng.randint(0, 16)
    for machine in model.resources[: rng.randint(0, 2)]:
        # Tasks of one kind have the same setups, so that some share a family.
        kinds = rng.choices(range(4), k=len(model.tasks))
        times = [rng.choices([0, 0, 1, 2, 6], k=4) for _ in range(4)]
        for (first, row), (second, column) in itertools.product(
            zip(model.tasks, kinds, strict=True), repeat=2
        ):
            # PyJobShop's solver would charge a task's setup with itself when it runs elsewhere.
            if first is not second:
                model.add_setup_time(machine, first, second, times[row][column])
    data = model.data()
    rules, tasks = data.constraints, range(data.num_tasks)
    if rng.random() < 0.4:
        rules.different_resources.append(pyjobshop.DifferentResources(*rng.sample(tasks, 2)))
    if rng.random() < 0.4:
        mode, *others = rng.sample(range(data.num_modes), 4)
        if len({data.modes[it].task for it in [mode, *others]}) > 1:
            rules.mode_dependencies.append(pyjobshop.ModeDependency(mode, others))
    first, second = rng.sample(tasks, 2)
    if rng.random() < 0.25:
        rules.identical_resources.append(pyjobshop.IdenticalResources(first, second))
    # The two tasks get a way to meet on the same resources.
    data.modes.append(dataclasses.replace(data.modes[first], task=second))
    for pair in [(first, second), rng.sample(tasks, 2)][: rng.randint(0, 2)]:
        rules.consecutive.append(pyjobshop.Consecutive(*pair))
    names = [field.name for field in dataclasses.fields(pyjobshop.Objective)]
    names = [name for name in names if rules.setup_times or "setup" not in name]
    weights = {name: rng.randint(1, 3) for name in rng.sample(names, rng.randint(1, 3))}
    # Without an end, PyJobShop's solver can take very long to see that there is no schedule.
    data.tasks[:] = [
        dataclasses.replace(it, latest_end=min(it.latest_end, 99)) for it in data.tasks
    ]
    return data.replace(objective=pyjobshop.Objective(**weights))


@pytest.mark.parametrize("case", range(int(os.environ.get("CHAINSPAN_CASES", 60))))
def test_random_models_with_costs(case: int) -> None:
    rng = random.Random(case)
    check_against_cp_sat(with_costs(random_model(rng), rng))


def one_machine(durations: list[int]) -> Any:
    model = pyjobshop.Model()
    machine = model.add_machine()
    for duration in durations:
        model.add_mode(model.add_task(), machine, duration)
    return model


def test_nothing_comes_between_consecutive_tasks() -> None:
    model = one_machine([1, 1, 1])
    first, second, other = model.tasks
    model.add_setup_time(model.resources[0], first, second, 100)
    assert chainspan.solve(model).makespan == 3
    model.add_consecutive(first, second)
    assert chainspan.solve(model).makespan == 103
    model.add_consecutive(first, other)
    assert check_against_cp_sat(model.data()) == "infeasible"


@pytest.mark.parametrize(("elsewhere", "makespan"), [(50, 50), (200, 103)])
def test_consecutive_binds_only_on_a_shared_machine(elsewhere: int, makespan: int) -> None:
    model = one_machine([1, 1, 1])
    first, second, _ = model.tasks
    model.add_mode(first, model.add_machine(), elsewhere)
    model.add_setup_time(model.resources[0], first, second, 100)
    model.add_consecutive(first, second)
    assert chainspan.solve(model).makespan == makespan


def test_the_budgets_that_state_rules_stay_out_of_results() -> None:
    model = one_machine([1, 1])
    slow = model.add_machine(name="slow")
    model.add_mode(model.tasks[1], slow, 5)
    model.add_different_resources(*model.tasks)
    result = pickle.loads(pickle.dumps(chainspan.solve(model)))
    assert result.makespan == 5 and result.project.resource_names == ("Machine 0", "slow")
    texts = [result.gantt(), *map(result.render, ("json", "csv", "svg", "html"))]
    assert not any("Different" in text for text in texts)
    assert chainspan.solve(chainspan.Project.from_dict(result.project.to_dict())).makespan == 5


@pytest.mark.parametrize(
    ("file", "format"),
    [
        ("projects/small.sm", "psplib"),
        ("projects/two-chains.rcp", "patterson"),
        ("modes/two-budgets.mm", "psplib"),
        ("dated/time-windows.sch", "rcpsp_max"),
        ("dated/no-schedule.sch", "rcpsp_max"),
        ("shop-kinds/flexible.fjs", "fjsplib"),
    ],
)
def test_files_as_the_other_packages_read_them(file: str, format: str) -> None:
    path = f"fixtures/{file}"
    own = chainspan.solve(chainspan.read(path))
    models = [pyjobshop.read(path, format)]
    assert check_against_cp_sat(models[0]) == own.status
    if format != "fjsplib":
        models.append(psplib.parse(path, format))
    assert {chainspan.solve(model).makespan for model in models} == {own.makespan}


def test_the_release_dates_of_several_projects_count() -> None:
    instance = psplib.parse("fixtures/projects/two-chains.rcp", "patterson")
    instance.projects.insert(0, dataclasses.replace(instance.projects[0], release_date=5))
    assert chainspan.solve(chainspan.from_psplib(instance)).makespan == 5 + 12


def test_what_psplib_has_beyond_the_model_is_refused_by_name() -> None:
    instance = psplib.parse("fixtures/projects/small.sm")
    instance.activities[1].optional = True
    instance.activities[2].selection_groups = [[3, 4]]
    instance.activities[3].modes[0].skill_requirements = [1]
    with pytest.raises(chainspan.UnsupportedError) as caught:
        chainspan.solve(instance)
    expected = ("Activity.optional", "Activity.selection_groups", "Mode.skill_requirements")
    assert caught.value.features == expected


def add_task(model: Any, **fields: Any) -> None:
    model.add_mode(model.add_task(**fields), model.resources[0], 1)


@pytest.mark.parametrize(
    ("feature", "add"),
    [
        ("Task.optional", lambda m: add_task(m, optional=True)),
        ("Task.allow_idle", lambda m: add_task(m, allow_idle=True)),
        ("Machine.no_idle", lambda m: m.add_machine(no_idle=True)),
        ("zero duration", lambda m: m.add_mode(m.tasks[0], m.resources[0], 0)),
        ("same_sequence", lambda m: m.add_same_sequence(m.resources[0], m.resources[0])),
        ("select_exactly_one", lambda m: m.add_select_exactly_one(m.tasks)),
    ],
)
def test_what_pyjobshop_has_beyond_the_model_is_refused_by_name(
    feature: str, add: Callable[[Any], object]
) -> None:
    model = one_machine([1, 1])
    assert chainspan.solve(model).makespan == 2
    add(model)
    with pytest.raises(chainspan.UnsupportedError, match=feature) as caught:
        chainspan.solve(model)
    assert len(caught.value.features) == 1


def test_a_field_of_a_later_release_is_refused() -> None:
    later = dataclasses.make_dataclass("Task", [("splits", int, 0)], bases=(pyjobshop.Task,))
    data = pyjobshop.ProblemData([], [], [later()], [pyjobshop.Mode(0, [], 3)])
    assert chainspan.solve(data).makespan == 3
    with pytest.raises(chainspan.UnsupportedError, match="Task.splits"):
        chainspan.solve(data.replace(tasks=[later(splits=2)]))
