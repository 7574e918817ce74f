"""Models of the real `psplib` and PyJobShop, against PyJobShop's own answers from CP-SAT."""

import dataclasses
import itertools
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
    ours, theirs = chainspan.solve(data, threads=1), cp_sat(data)
    assert ours.status == theirs.status.value.lower()
    if ours.schedule is not None:
        solution = chainspan.to_pyjobshop(ours, data)
        assert ours.makespan == solution.makespan == theirs.best.makespan
        assert cp_sat(pinned(data, solution)).best.tasks == [
            dataclasses.replace(task, mode=index) for index, task in enumerate(solution.tasks)
        ]
        entries = [
            {"id": task, "start": it.start, "mode": 1 + data.task2modes(index).index(it.mode)}
            for index, (task, it) in enumerate(
                zip(ours.project.task_ids, theirs.best.tasks, strict=False)
            )
        ]
        entries += [{"id": task.id, "start": 0} for task in ours.schedule[len(entries) :]]
        assert chainspan.verify(ours.project, entries).makespan == ours.makespan
    return ours.status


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
    return data.replace(tasks=tasks, modes=[data.modes[task.mode] for task in solution.tasks])


def random_model(rng: random.Random) -> Any:
    """A small model with every feature that the adapter takes."""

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
        ("weight_total_flow_time", lambda m: m.set_objective(1, weight_total_flow_time=1)),
        ("setup_times", lambda m: m.add_setup_time(m.resources[0], *m.tasks, 2)),
        ("consecutive", lambda m: m.add_consecutive(*m.tasks)),
        ("identical_resources", lambda m: m.add_identical_resources(*m.tasks)),
        ("different_resources", lambda m: m.add_different_resources(*m.tasks)),
        ("same_sequence", lambda m: m.add_same_sequence(m.resources[0], m.resources[0])),
        ("mode_dependencies", lambda m: m.add_mode_dependency(m.modes[0], m.modes[1:])),
        ("select_exactly_one", lambda m: m.add_select_exactly_one(m.tasks)),
    ],
)
def test_what_pyjobshop_has_beyond_the_model_is_refused_by_name(
    feature: str, add: Callable[[Any], object]
) -> None:
    model = pyjobshop.Model()
    model.add_machine()
    for _ in range(2):
        add_task(model)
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
