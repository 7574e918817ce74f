"""Each method of the builder reaches the model, and each mistake is named."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy
import pytest

import chainspan
from chainspan import Mode, ModelError, ProjectBuilder

Change = Callable[[Any], object]


@pytest.fixture
def plan() -> ProjectBuilder:
    plan = chainspan.Project.builder()
    crew = plan.resource("crew", 2)
    plan.task("dig", 4, {crew: 1})
    plan.task("pour", 3, [(crew, 1)])
    return plan


@pytest.mark.parametrize(
    ("change", "spans"),
    [
        (lambda plan: plan, [(0, 4), (0, 3)]),
        (lambda plan: plan.precedes("pour", "dig"), [(3, 7), (0, 3)]),
        (lambda plan: plan.link("dig", "pour", lag=-1), [(0, 4), (3, 6)]),
        (lambda plan: plan.link("dig", "pour", "SS", 5), [(0, 4), (5, 8)]),
        (lambda plan: plan.link("dig", "pour", "FF", 5), [(0, 4), (6, 9)]),
        (lambda plan: plan.link("dig", "pour", "SF", 5), [(0, 4), (2, 5)]),
        (lambda plan: plan.release("pour", numpy.int64(2)), [(0, 4), (2, 5)]),
        (lambda plan: plan.capacity("crew", 1).fix_start("pour", 1), [(4, 8), (1, 4)]),
        (lambda plan: plan.capacity("crew", 1).deadline("pour", 3), [(3, 7), (0, 3)]),
        (lambda plan: plan.capacity("crew", 1).due("dig", 1), [(0, 4), (4, 7)]),
        (lambda plan: plan.capacity("crew", 1).priority("dig", 1), [(0, 4), (4, 7)]),
        (lambda plan: plan.capacity("crew", 1).priority("dig", -1), [(3, 7), (0, 3)]),
        (lambda plan: plan.period("crew", (3, 5), 0), [(5, 9), (0, 3)]),
        (lambda plan: plan.period("crew", range(3, 5), 0), [(5, 9), (0, 3)]),
        (lambda plan: plan.resource_breaks("crew", [(1, 3)]), [(0, 6), (0, 5)]),
        (lambda plan: plan.task_breaks("pour", [range(1, 3)]), [(0, 4), (0, 5)]),
    ],
)
def test_a_rule_moves_the_tasks(
    plan: ProjectBuilder, change: Change, spans: list[tuple[int, int]]
) -> None:
    assert change(plan) is plan
    project = plan.build()
    for copy in (
        project,
        pickle.loads(pickle.dumps(project)),
        project.from_dict(project.to_dict()),
    ):
        schedule = chainspan.solve(copy).schedule
        assert [(task.start, task.finish) for task in schedule or []] == spans


def test_a_budget_chooses_the_mode(plan: ProjectBuilder) -> None:
    money = plan.budget("money", 9)
    lift = plan.task_with_modes("lift", [Mode(5, {money: 10}), Mode(8, {money: 1})])
    poor, rich = plan.build(), plan.capacity(money, 10).build()
    for project, mode, makespan in [(poor, 2, 8), (rich, 1, 5)]:
        result = chainspan.solve(project)
        assert result.schedule and (result.schedule[lift].mode, result.makespan) == (mode, makespan)


@pytest.mark.parametrize(
    ("mistake", "error", "text"),
    [
        (lambda plan: plan.task("dig", 1), ModelError, "a task 'dig' already"),
        (lambda plan: plan.budget("crew", 1), ModelError, "a resource 'crew' already"),
        (lambda plan: plan.task("", 1), ModelError, "needs a name"),
        (lambda plan: plan.task(None, 1), TypeError, "a str or a number, not None"),
        (lambda plan: plan.task("x", 1.5), TypeError, "duration of 'x' must be an integer"),
        (lambda plan: plan.task("x", -1), ModelError, "negative duration"),
        (lambda plan: plan.task("x", 2**70), ModelError, "duration of 'x' is"),
        (lambda plan: plan.task("x", 2**60), ModelError, "horizon would overflow"),
        (lambda plan: plan.task("x", 1, {"crew": -1}), ModelError, "demand of 'x' is -1"),
        (lambda plan: plan.task("x", 1, {"dig": 1}), ModelError, "no resource 'dig'"),
        (lambda plan: plan.task_with_modes("x", []), ModelError, "has no mode"),
        (lambda plan: plan.task_with_modes("x", [3]), TypeError, "must be a chainspan.Mode"),
        (lambda plan: plan.precedes("dig", "crew"), ModelError, "no task 'crew'"),
        (lambda plan: plan.link("dig", "pour", 2), ModelError, "no link kind 2"),
        (lambda plan: plan.period("crew", (5, 5), 1), ModelError, "runs from 5 to 5"),
        (lambda plan: plan.period("crew", range(0, 4, 2), 1), ModelError, "cannot have a step"),
        (lambda plan: plan.task_breaks("dig", (1, 3)), TypeError, "expected .from, to."),
    ],
)
def test_a_mistake_is_named(
    plan: ProjectBuilder, mistake: Change, error: type[Exception], text: str
) -> None:
    with pytest.raises(error, match=text):
        mistake(plan)
        plan.build()


def test_a_cycle_is_infeasible(plan: ProjectBuilder) -> None:
    project = plan.precedes("dig", "pour").precedes("pour", "dig").build()
    result = chainspan.solve(project)
    assert (result.status, result.schedule, result.lower_bound) == ("infeasible", None, None)
    assert result.cause and "cycle" in result.cause
    for analyse in (chainspan.chain_partition, chainspan.critical_path):
        with pytest.raises(chainspan.InfeasibleError, match="cycle"):
            analyse(project)


def test_any_name_serves_as_an_id() -> None:
    plan, names = ProjectBuilder(), [" a", "a", "A", "1", "01", 'q"\n', "<b>", "schedule", "Ж"]
    for name in names:
        plan.task(name, 1)
    result = chainspan.solve(plan.build())
    assert result.schedule and [task.id for task in result.schedule] == names
    assert chainspan.verify(result.project, result.schedule)
    assert "<b>" not in result.render("svg")


def test_an_empty_project() -> None:
    result = chainspan.solve(ProjectBuilder().build())
    assert (result.status, result.makespan, result.schedule) == (
        "optimal",
        0,
        chainspan.Schedule([]),
    )
    assert pickle.loads(pickle.dumps(result)).render("csv") == result.render("csv")
