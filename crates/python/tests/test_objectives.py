"""Objectives and setups through the builder, files and DataFrames, and in results."""

import datetime
import json
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest

import chainspan
from chainspan import LevelCost, Mode, ModelError, ProjectBuilder

Change = Callable[[Any], object]


@pytest.fixture
def plan() -> ProjectBuilder:
    """An oven that runs red then blue as 0..2 and 5..11, or blue then red as 3..9 and 14..16."""
    plan = chainspan.Project.builder()
    oven = plan.resource("oven", 1)
    plan.initial(oven, "red").setups(oven, {"red": {"blue": 3}, "blue": {"red": 5}})
    plan.family(plan.task("dry", 2, {oven: 1}), "red").due("dry", 12)
    plan.family(plan.task("bake", 6, {oven: 1}), "blue")
    plan.precedes("bake", plan.task("pack", 1))
    return plan.due(plan.group("order", ["bake", "pack"]), 9)


def values(result: chainspan.Result | chainspan.Verdict) -> list[float | None]:
    return [level.value for level in result.objective or []]


@pytest.mark.parametrize(
    ("change", "costs"),
    [
        (lambda plan: plan.minimize("tardiness"), [3]),
        (lambda plan: plan.minimize("tardiness").weight("order", 2.5), [6.5]),
        (lambda plan: plan.minimize("tardiness").weight("order", 2.5).finish_by(15), [7.5]),
        (lambda plan: plan.minimize("tardiness").weight("order", 9).deadline("order", 99), [13]),
        (lambda plan: plan.minimize("tardiness").deadline("order", 10), [5]),
        (lambda plan: plan.minimize({"tardiness": 0.1, "setup_time": 2}), [6.3]),
        (lambda plan: plan.minimize("max_tardiness", "earliness"), [3, 10]),
        (
            lambda plan: plan.minimize(["makespan", "earliness"]).earliness_weight("dry", 0.5),
            [12, 5],
        ),
        (lambda plan: plan.minimize("flow_time").release("order", 6), [2 + 7]),
        (lambda plan: plan.minimize("flow_time").group("all", ["dry", "order"]), [12]),
        (lambda plan: plan.minimize("moved").planned("dry", 9).planned("bake", 3), [5]),
        (lambda plan: plan.minimize("squares:oven").finish_by(20), [8]),
        (lambda plan: plan.minimize("tardy").clear_objective().minimize("makespan"), [12]),
    ],
)
def test_a_built_objective_has_its_value(
    plan: ProjectBuilder, change: Change, costs: list[float]
) -> None:
    change(plan)
    project = plan.build()
    for copy in (
        project,
        pickle.loads(pickle.dumps(project)),
        project.from_dict(project.to_dict()),
    ):
        result = chainspan.solve(copy, break_ties=False)
        assert (result.status, values(result)) == ("optimal", costs)
        assert values(chainspan.verify(copy, pandas.DataFrame(result.schedule))) == costs


def test_a_link_binds_a_whole_group(plan: ProjectBuilder) -> None:
    assert chainspan.solve(plan.precedes("order", "dry").build()).makespan == 16


def test_a_result_has_levels_setups_and_lateness(plan: ProjectBuilder) -> None:
    reports: list[chainspan.Progress] = []
    project = plan.minimize({"tardiness": 0.5, "setup_time": 1}, "makespan").build()
    solved = chainspan.solve(project, on_progress=reports.append)
    assert (reports[-1].level, reports[-1].cost, reports[-1].bound) == (1, 12, 12)
    for result in (solved, pickle.loads(pickle.dumps(solved))):
        assert result.objective == (
            LevelCost(value=4.5, bound=4.5, terms={"tardiness": 3, "setup_time": 3}),
            LevelCost(value=12, bound=12, terms={"makespan": 12}),
        )
        assert result.schedule and result.summaries and len(set(result.schedule)) == 3
        facts = [(task.setup, task.due, task.lateness) for task in result.schedule]
        assert facts == [(None, 12, -10), ({"oven": 3}, None, None), (None, 9, 3)]
        assert [(it.id, it.start, it.finish, it.lateness) for it in result.summaries] == [
            ("order", 5, 12, 3)
        ]
        assert result.render("html") == solved.render("html")


def test_a_task_shows_its_own_lateness_before_that_of_its_order(plan: ProjectBuilder) -> None:
    result = chainspan.solve(plan.due("pack", 20).minimize("tardiness").build())
    assert result.schedule and result.schedule["pack"].lateness == -8


def test_a_pickle_keeps_the_bounds_that_were_not_met(endless: chainspan.Project) -> None:
    project = chainspan.Project.from_dict(endless.to_dict() | {"objective": "flow_time"})
    stopped = chainspan.solve(project, time_limit=0, break_ties=False)
    copy = pickle.loads(pickle.dumps(stopped))
    assert copy.status == "feasible" and copy.render("html") == stopped.render("html")


def test_without_a_schedule_there_is_no_cost(plan: ProjectBuilder) -> None:
    result = chainspan.solve(plan.minimize("tardy").finish_by(11).build())
    assert (result.status, result.objective, result.summaries) == (
        "infeasible",
        (LevelCost(),),
        None,
    )


def test_verify_prices_an_edited_table_and_finds_a_short_setup(plan: ProjectBuilder) -> None:
    project = plan.minimize("tardiness").build()
    result = chainspan.solve(project)
    table = pandas.DataFrame(result.schedule).convert_dtypes().set_index("id")
    table.loc["pack", ["start", "finish"]] += 4
    assert values(chainspan.verify(project, table[::-1])) == [7]
    table.loc["bake", ["start", "finish"]] -= 1
    assert "setup" in str(chainspan.verify(project, table).violation)

    document = result.to_dict()
    document["objective"][0]["value"] = 2
    Path("boast.json").write_text(json.dumps(document))
    assert "a cost of 2" in str(chainspan.verify(project, "boast.json").violation)


def test_names_may_be_numbers() -> None:
    plan = chainspan.Project.builder()
    assert plan.resource(numpy.int64(1), 1) == "1"
    plan.task(7, 2, {1: 1})
    plan.task_with_modes(numpy.int32(8), [Mode(3, {numpy.uint8(1): 1})])
    plan.group(100, [8])
    plan.precedes(7.0, "8").family(7, 10).family(8, numpy.float64(20))
    plan.setups(1, pandas.DataFrame({20: [4, None]}, index=[10, 20])).initial(1, 10)
    project = plan.due(100, 5).minimize("tardiness").build()
    assert project.task_ids == ("7", "8") and values(chainspan.solve(project)) == [4]
    assert values(chainspan.verify(project, {7: 0, numpy.int64(8): 7})) == [5]


def test_dataframes_state_a_project() -> None:
    tasks = pandas.DataFrame(
        {
            "id": [1, 2, 3],
            "duration": [2, 6, 1],
            "uses": [{numpy.int64(5): 1}, {5: 1}, None],
            "after": [None, None, [2]],
            "family": [10, 20, None],
            "due": pandas.to_datetime(["2027-03-16", None, "2027-03-11T17:00"], format="ISO8601"),
            "weight": [None, None, 0.5],
        }
    )
    setups = pandas.DataFrame([[None, 3], [5, None]], index=[10, 20], columns=[10, 20])
    oven = {"capacity": 1, "initial": numpy.int64(10), "setups": setups}
    data = {"start": "2027-03-01", "resources": {5: oven}, "tasks": tasks, "objective": "tardiness"}
    result = chainspan.solve(chainspan.Project.from_dict(data))
    assert result.schedule and values(result) == [1.5]
    last = result.schedule["3"]
    assert (last.due, last.due_date, last.lateness) == (9, datetime.datetime(2027, 3, 11, 17), 3)


def test_reading_takes_an_objective_and_a_time_to_finish_by() -> None:
    tasks = pandas.DataFrame({"Task": ["a", "b"], "Duration": [2, 3], "Resources": "Crew"})
    options: dict[str, Any] = {"capacities": {"Crew": 2}, "start": "2027-03-01"}
    peaks: dict[Any, int] = {4: 2, numpy.float64(5): 1, datetime.date(2027, 3, 5): 1}
    for limit, peak in peaks.items():
        project = chainspan.parse(tasks, minimize="peak:Crew", finish_by=limit, **options)
        assert values(chainspan.solve(project)) == [peak]
    with pytest.raises(chainspan.ReadError, match="finish_by=TIME"):
        chainspan.parse(tasks, minimize="peak:Crew", **options)


def test_the_neighbourhood_search_runs_alone(plan: ProjectBuilder) -> None:
    project = plan.minimize("tardiness").build()
    assert values(chainspan.solve(project, engine="lns", time_limit=0.2)) == [3]


@pytest.mark.parametrize(
    ("mistake", "error", "text"),
    [
        (lambda plan: plan.minimize("tardyness"), ModelError, 'did you mean "tardiness"'),
        (lambda plan: plan.minimize("peak:crew"), ModelError, 'no resource "crew"'),
        (lambda plan: plan.minimize("peak:oven"), ModelError, "the method finish_by"),
        (lambda plan: plan.minimize("moved"), ModelError, "no task has a planned start"),
        (lambda plan: plan.minimize({}), ModelError, "at least one term"),
        (lambda plan: plan.minimize({"tardy": -1}), ModelError, "must be 0 or more"),
        (lambda plan: plan.minimize({"tardy": "1"}), TypeError, "must be a number"),
        (lambda plan: plan.minimize({"tardy", "makespan"}), TypeError, "an objective must be"),
        (lambda plan: plan.minimize({"tardiness": 1e15}), ModelError, "overflow"),
        (lambda plan: plan.weight("dry", float("nan")), ModelError, "of 'dry' must be 0 or more"),
        (lambda plan: plan.setup("oven", "red", "red", -1), ModelError, "negative"),
        (lambda plan: plan.setup("oven", "red", "red", 0.5), TypeError, "must be an integer"),
        (lambda plan: plan.capacity("oven", 2), ModelError, "oven"),
        (lambda plan: plan.initial("oven", "green"), ModelError, 'no family "green"'),
        (lambda plan: plan.family("bake", "Blue"), ModelError, 'did you mean "blue"'),
        (lambda plan: plan.family("dry", float("nan")), TypeError, "a str or a number, not nan"),
        (lambda plan: plan.family("order", "red"), ModelError, "only a task takes family"),
        (lambda plan: plan.group("none", []), ModelError, "has no task"),
    ],
)
def test_a_mistake_is_named(
    plan: ProjectBuilder, mistake: Change, error: type[Exception], text: str
) -> None:
    with pytest.raises(error, match=text):
        mistake(plan)
        plan.build()
