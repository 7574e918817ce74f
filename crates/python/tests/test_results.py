"""What can be done with a result."""

import dataclasses
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest

import chainspan

FORMATS = ("json", "csv", "xml", "svg", "html")


@pytest.mark.filterwarnings("ignore::chainspan.ReadWarning")
@pytest.mark.parametrize("file", ["pavilion.json", "plans/culvert.xml", "plans/footbridge.csv"])
def test_a_pickled_result_writes_the_same_files(file: str) -> None:
    result = chainspan.solve(chainspan.read(f"fixtures/{file}"))
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and copy.schedule == result.schedule and copy.gantt() == result.gantt()
    for extension in FORMATS:
        copy.write(f"copy.{extension}")
        assert Path(f"copy.{extension}").read_bytes().decode() == result.render(extension)


def test_a_pickle_keeps_what_was_not_proved(endless: chainspan.Project) -> None:
    stopped = chainspan.solve(endless, time_limit=0)
    copy = pickle.loads(pickle.dumps(stopped))
    assert (copy.status, copy.stopped_by) == ("feasible", "time-limit")
    assert copy.render("html") == stopped.render("html")

    infeasible = chainspan.solve(chainspan.read("fixtures/dated/no-schedule.sch"))
    copy = pickle.loads(pickle.dumps(infeasible))
    assert copy.status == "infeasible" and copy.render("json") == infeasible.render("json")
    assert copy._repr_svg_() is None
    with pytest.raises(chainspan.WriteError, match="infeasible has no schedule"):
        copy.write("chart.svg")


def test_projects_and_results_cross_between_processes(pavilion: chainspan.Project) -> None:
    projects = [pavilion, chainspan.read("fixtures/modes/roof.json")]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = list(pool.map(chainspan.solve, projects))
    for project, result in zip(projects, results, strict=True):
        assert result.makespan == chainspan.solve(project).makespan
        assert result.schedule and chainspan.verify(project, result.schedule)


def test_a_notebook_gets_the_chart(pavilion: chainspan.Project) -> None:
    chart = ElementTree.fromstring(chainspan.solve(pavilion)._repr_svg_() or "")
    assert chart.tag.endswith("svg") and "Weld frame" in "".join(chart.itertext())


@pytest.mark.parametrize("file", ["modes/roof.json", "shop-kinds/flexible.fjs", "pavilion.json"])
def test_a_schedule_goes_into_pandas_and_back(file: str) -> None:
    result = chainspan.solve(chainspan.read(f"fixtures/{file}", start="2027-03-01"))
    table = pandas.DataFrame(result.schedule)
    assert tuple(table["id"]) == result.project.task_ids
    assert table["finish"].max() == result.makespan
    assert table["start_date"].min() == pandas.Timestamp("2027-03-01T08:00")
    assert chainspan.verify(result.project, table.to_dict("records")).makespan == result.makespan


def test_a_schedule_is_a_sequence_with_ids(pavilion: chainspan.Project) -> None:
    schedule = chainspan.solve(pavilion).schedule
    assert schedule is not None
    last = pavilion.task_ids[-1]
    assert schedule[last] is schedule[-1]
    probes: list[object] = [last, schedule[0], "nothing"]
    assert [probe in schedule for probe in probes] == [True, True, False]
    assert list(schedule[1:3]) == [schedule[1], schedule[2]]
    with pytest.raises(KeyError):
        schedule["nothing"]


def test_verify_takes_each_form_and_finds_each_fault(pavilion: chainspan.Project) -> None:
    result = chainspan.solve(pavilion)
    assert result.schedule is not None
    result.write("best.json")
    starts = {task.id: task.start for task in result.schedule}
    for form in (result.schedule, starts, list(starts.values()), "best.json", Path("best.json")):
        assert chainspan.verify(pavilion, form) == chainspan.Verdict(valid=True, makespan=21)

    verdict = chainspan.verify(pavilion, dict.fromkeys(starts, 0))
    assert not verdict and verdict.makespan is None and "link" in str(verdict.violation)
    stale = [*result.schedule[:-1], dataclasses.replace(result.schedule[-1], finish=99)]
    with pytest.raises(chainspan.ReadError, match="finishes at 21"):
        chainspan.verify(pavilion, stale)
    with pytest.raises(chainspan.ReadError, match="^schedule: task .* has no entry") as caught:
        chainspan.verify(pavilion, result.schedule[1:])
    assert caught.value.line is None
