"""A planner's next questions: why, what if, which date, and what moved."""

import inspect
import json
import pickle
import signal
import threading
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas
import pytest

import chainspan

HALL, UPDATE = "fixtures/plans/village-hall.json", "fixtures/plans/village-hall-update.json"


@pytest.fixture
def agreed() -> chainspan.Result:
    return chainspan.solve(chainspan.read(HALL), threads=1)


def test_a_task_can_slip_by_its_float_and_no_further() -> None:
    plan = chainspan.Project.builder()
    crew = plan.resource("crew", 1)
    dig, cure, fence = (
        plan.task("dig", 2, {crew: 1}),
        plan.task(7, 4),
        plan.task("fence", 1, {crew: 1}),
    )
    project = plan.precedes(dig, cure).build()
    starts = {dig: 0, cure: 2, fence: 2}
    why = chainspan.explain(project, starts)
    assert [task.float for task in why.tasks] == [0, 0, 3]
    assert why.tasks[fence].held_by == (
        chainspan.Hold(kind="resource", tasks=(dig,), resource=crew),
    )
    assert [task.id for task in why.driving_chain] == [dig, cure] and why.chain_to(
        7
    ) == why.driving_chain
    assert why.moves is None and repr(why) == "<Explanation makespan=6 driving_chain=2>"
    assert [chainspan.verify(project, starts | {fence: at}).makespan for at in (5, 6)] == [6, 7]
    with pytest.raises(chainspan.ReadError, match="the schedule is not valid"):
        chainspan.explain(project, starts | {fence: 0})
    with pytest.raises(KeyError, match='did you mean "fence"'):
        why.describe("fense")


@pytest.mark.filterwarnings("ignore::chainspan.ReadWarning")
@pytest.mark.parametrize(
    "name",
    ["clinic-refit.xml", "culvert.xml", "garden-shed.gan", "pump-order.json", "footbridge.csv"],
)
def test_an_explanation_has_all_of_its_json_and_pickles(name: str) -> None:
    result = chainspan.solve(chainspan.read(f"fixtures/plans/{name}"), threads=1)
    assert result.schedule is not None
    why = result.explain()
    document = why.to_dict()
    assert chainspan.explain(result.project, result.schedule).to_dict() == document
    copy = pickle.loads(pickle.dumps(why))
    assert (copy.tasks, copy.moves, str(copy)) == (why.tasks, result.moves, why.describe())
    table = pandas.DataFrame(why.tasks)
    assert set().union(*document["tasks"]) <= set(table.columns)
    assert list(table["float"]) == [entry["float"] for entry in document["tasks"]]
    assert [task.start_date for task in why.tasks] == [task.start_date for task in result.schedule]


def test_the_words_are_safe_to_print() -> None:
    project = chainspan.Project.from_dict({"tasks": [{"id": "a\x1b[2J", "duration": 1}]})
    assert "\x1b" not in chainspan.solve(project).explain().describe("a\x1b[2J")


@pytest.mark.parametrize("resource", [None, "Builder"])
@pytest.mark.parametrize("goal", [{}, {"minimize": "spent:Money", "finish_by": "2027-03-31"}])
def test_each_option_is_what_a_solve_gives(resource: str | None, goal: dict[str, Any]) -> None:
    answer = pickle.loads(pickle.dumps(chainspan.what_if(chainspan.read(HALL, **goal), resource)))
    assert answer.proved and answer.result.status == "optimal" and answer.options
    for option in answer.options:
        project = chainspan.read(HALL, capacities={option.resource: option.capacity}, **goal)
        alone = chainspan.solve(project)
        assert (option.status, option.objective) == (alone.status, alone.objective)
        assert goal or option.makespan == alone.makespan
    assert list(pandas.DataFrame(answer.options)["capacity"]) == [
        it.capacity for it in answer.options
    ]


def test_the_answer_to_what_if_is_written_and_shown() -> None:
    answer = chainspan.what_if(chainspan.read(HALL))
    assert answer.options[0].finish_date == datetime(2027, 3, 26, 17)
    assert repr(answer) == "<WhatIf makespan=23 options=4 proved=True>"
    for name in ("hires.json", "hires.svg", "hires.html"):
        answer.write(name)
    assert json.loads(Path("hires.json").read_text()) == answer.to_dict()
    assert Path("hires.svg").read_text() == answer._repr_svg_()
    assert "saves 3 days" in Path("hires.html").read_text()
    with pytest.raises(chainspan.WriteError, match="use one of json, svg, html"):
        answer.write("hires.xlsx")
    with pytest.raises(ValueError, match='did you mean "Builder"'):
        chainspan.what_if(answer.result.project, "Bilder")


def test_what_if_keeps_to_one_time_limit_or_a_request_to_cancel(endless: chainspan.Project) -> None:
    assert not chainspan.what_if(endless, "M0", time_limit=0.2).proved
    stop = threading.Event()
    answer = chainspan.what_if(
        endless, time_limit=None, cancel=stop, on_progress=lambda _: stop.set()
    )
    assert answer.result.stopped_by == "cancelled" and "interrupted" in str(answer)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_raises_with_the_options_so_far(endless: chainspan.Project) -> None:
    def press(progress: chainspan.Progress) -> None:
        if progress.options_known == 20:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(chainspan.Interrupted, match="last_value.what_if") as caught:
        chainspan.what_if(endless, time_limit=None, on_progress=press)
    stop = pickle.loads(pickle.dumps(caught.value))
    assert len(stop.what_if.options) == 20 and stop.result == stop.what_if.result


def test_a_missed_deadline_gives_the_earliest_finishes() -> None:
    plan = chainspan.Project.builder()
    crew = plan.resource("crew", 1)
    for name, deadline in [("dig", 3), ("pour", 4)]:
        plan.deadline(plan.task(name, 3, {crew: 1}), deadline)
    result = pickle.loads(pickle.dumps(chainspan.solve(plan.build())))
    assert result.earliest_finish == chainspan.EarliestFinish(
        time=6, lower_bound=6, proved=True, keeps_deadlines=False
    )
    assert {it.task: it.time for it in result.earliest_task_finishes} == {"dig": 6, "pour": 6}
    assert '"pour" can finish by 6' in result.describe()
    assert "The date cannot be met" in result.render("html")
    assert (result.moves, result.dispatch, result.orders) == (None, None, None)
    with pytest.raises(chainspan.WriteError, match="infeasible has no schedule to explain"):
        result.explain()


def test_every_form_of_an_earlier_result_gives_the_same_moves(agreed: chainspan.Result) -> None:
    agreed.write("agreed.json")
    agreed.write("agreed.xlsx")
    forms: list[Any] = [agreed, agreed.schedule, pandas.DataFrame(agreed.schedule)]
    goal: dict[str, Any] = {"status_date": "2027-03-08", "minimize": "moved"}
    projects = [
        chainspan.read(UPDATE, planned=it, **goal)
        for it in [*forms, "agreed.json", Path("agreed.xlsx")]
    ]
    data = json.loads(Path(UPDATE).read_text()) | {"objective": "moved"}
    projects.append(chainspan.Project.from_dict(data, status_date="2027-03-08", planned=agreed))
    # A pickled project holds the earlier result.
    Path("agreed.json").unlink()
    for project in projects:
        result = chainspan.solve(pickle.loads(pickle.dumps(project)))
        assert result.moves is not None and [move.shift for move in result.moves] == [2] * 7
        assert result.moves["5"].planned_date == datetime(2027, 3, 10, 8)
        assert "later than the earlier result's 2027-03-31" in result.describe()


def test_the_remedy_for_moves_without_a_plan_names_the_keyword() -> None:
    with pytest.raises(chainspan.ReadError, match="with planned=RESULT or planned=PATH$"):
        chainspan.read(HALL, minimize="moved")
    with pytest.raises(chainspan.ReadError, match="the earlier result: none of its tasks"):
        chainspan.read(HALL, planned={"other": 0})


def test_all_readers_take_the_same_keywords() -> None:
    readers: list[Any] = [
        chainspan.read,
        chainspan.read_all,
        chainspan.read_together,
        chainspan.parse,
    ]
    first, *others = (list(inspect.signature(it).parameters.values())[1:] for it in readers)
    assert others == [first] * 3


def test_a_workbook_reads_back_as_the_same_plan(agreed: chainspan.Result) -> None:
    agreed.project.write("plan.xlsx")
    assert chainspan.read("plan.xlsx").to_dict() == agreed.project.to_dict()
    assert chainspan.parse(agreed.project.render_bytes("xlsx")).format == "xlsx"
    again = chainspan.solve(chainspan.parse(agreed.render_bytes("xlsx"), minimize="moved"))
    assert again.schedule == agreed.schedule and again.moves is not None and not again.moves
    with pytest.raises(chainspan.WriteError, match="a workbook is not text"):
        agreed.render("xlsx")
    wordy = chainspan.Project.from_dict({"tasks": [{"id": 1, "name": "x" * 40000, "duration": 1}]})
    with pytest.warns(chainspan.WriteWarning) as caught:
        chainspan.solve(wordy).write("wordy.xlsx")
    assert caught[0].filename == __file__


def test_the_rows_of_the_lists_are_those_of_their_files() -> None:
    chainspan.write_template("week.csv")
    with pytest.raises(FileExistsError):
        chainspan.write_template("week.csv")
    result = chainspan.solve(chainspan.read("week.csv"), time_limit=0.5)
    result.write_dispatch("dispatch.csv")
    result.write_orders("orders.csv")
    for name, rows in [("dispatch.csv", result.dispatch), ("orders.csv", result.orders)]:
        table, written = pandas.DataFrame(rows), pandas.read_csv(name, parse_dates=["Start"])
        headers = [header.split()[0].lower() for header in written.columns]
        assert [it.replace("other_resources", "with") for it in table.columns] == headers
        assert list(table["start"]) == list(written["Start"])
        assert list(table["order"]) == list(written["Order"])
    with pytest.raises(chainspan.WriteError, match="would replace the project"):
        result.write_orders("week.csv")
    with pytest.raises(chainspan.WriteError, match=r"\.xlsx, \.csv"):
        result.write_dispatch("dispatch.pdf")
