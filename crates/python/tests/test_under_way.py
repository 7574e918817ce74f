"""Plans after their first day, and several projects together."""

import pickle
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import pandas
import pytest

import chainspan


def plan(*tasks: dict[str, Any]) -> dict[str, Any]:
    return {"start": "2027-03-01", "resources": {"Ann": 1, "Bob": 1}, "tasks": list(tasks)}


def task(name: str, person: str) -> dict[str, Any]:
    return {"id": name, "duration": 2, "uses": {person: 1}}


def test_a_split_task_has_stretches_and_verifies_from_a_frame() -> None:
    begun = {"actual_start": 0, "actual_duration": 2, "one_of": ["Ann", "Bob"], "mode": "Bob"}
    data = plan({"id": "a", "duration": 4, **begun}, task("b", "Ann"))
    project = chainspan.Project.from_dict(data, status_date=date(2027, 3, 8))
    result = chainspan.solve(project)
    assert result.schedule is not None and result.status_date == datetime(2027, 3, 8, 8)
    split = result.schedule["a"]
    assert (split.start, split.finish, split.mode_name) == (0, 7, "Bob")
    assert [(it.start, it.finish) for it in split.stretches or ()] == [(0, 2), (5, 7)]
    assert result.schedule["b"].stretches is None
    assert chainspan.verify(project, result.schedule)
    assert chainspan.verify(project, pandas.DataFrame(result.schedule).to_dict("records"))
    assert pickle.loads(pickle.dumps(result)).render("html") == result.render("html")


def test_the_status_date_is_a_keyword_of_reading() -> None:
    table = "Task,Duration\nDig,2"
    late = chainspan.parse(table, start="2027-03-01", status_date=datetime(2027, 3, 3))
    assert chainspan.solve(late).makespan == 4
    with pytest.warns(chainspan.ReadWarning, match="time zone of status_date"):
        chainspan.parse(table, start="2027-03-01", status_date=pandas.Timestamp("2027-03-03T00Z"))
    with pytest.raises(chainspan.ReadError, match="leave out status_date"):
        chainspan.read("fixtures/shops/6x5.jss", status_date="2027-03-03")


@pytest.mark.parametrize("moment", [datetime.fromisoformat, pandas.Timestamp])
def test_time_zones_reach_the_reader(moment: Any) -> None:
    release = moment("2027-03-01T09:00+00:00")
    data = {"time_unit": "hours", "start": moment("2027-03-01T08:00+01:00")}
    data["tasks"] = [{"id": "a", "duration": 1, "release": release}]
    assert chainspan.solve(chainspan.Project.from_dict(data)).makespan == 3
    status = datetime(2027, 3, 1, 12, tzinfo=timezone(timedelta(hours=2)))
    assert chainspan.solve(chainspan.Project.from_dict(data, status_date=status)).makespan == 4


def test_from_dict_names_no_keyword_of_read() -> None:
    with pytest.raises(chainspan.ReadError) as caught:
        chainspan.Project.from_dict({"tasks": [{"id": "a", "duration": 1, "due": "2027-03-01"}]})
    assert '"start"' in str(caught.value) and "=" not in str(caught.value)
    short = chainspan.Project.from_dict(plan({"id": "a", "duration": 1, "uses": {"Ann": 2}}))
    assert (chainspan.solve(short).cause or "").endswith('a capacity of 2 for "Ann"')


def test_yesterdays_result_is_a_start() -> None:
    old = chainspan.solve(chainspan.Project.from_dict(plan(task("a", "Ann"), task("b", "Bob"))))
    for tasks, makespan, words in [
        ([task("b", "Bob")], 2, 'left out: "a"'),
        ([task("b", "Ann"), task("a", "Ann")], 4, "no longer fits"),
    ]:
        today = chainspan.Project.from_dict(plan(*tasks))
        for start in (old, old.schedule):
            with pytest.warns(chainspan.ReadWarning, match=words):
                assert chainspan.solve(today, starting_schedule=start).makespan == makespan


def test_several_projects_name_their_files_and_keep_their_inputs(tmp_path: Path) -> None:
    paths = [tmp_path / "hall.json", tmp_path / "wing.csv"]
    chainspan.Project.from_dict(plan(task("a", "Ann")) | {"resources": {"Ann": 2}}).write(paths[0])
    paths[1].write_text("Task,Duration,Resources\nb,3,Ann\n\nResource,Capacity\nAnn,1")
    with pytest.warns(chainspan.ReadWarning, match="the least counts") as caught:
        both = chainspan.read_together(paths)
    assert getattr(caught[0].message, "file", None) == str(paths[0])
    result = pickle.loads(pickle.dumps(chainspan.solve(both)))
    assert result.makespan == 5 and [it.id for it in result.projects] == ["hall", "wing"]
    with pytest.raises(chainspan.WriteError, match="would replace the project"):
        result.write_back(tmp_path)
    assert not (tmp_path / "hall.csv").exists()
    written = result.write_back(tmp_path / "out")
    assert [chainspan.read(path, keep_starts=True).task_ids for path in written] == [("a",), ("1",)]
    with pytest.raises(chainspan.ReadError) as error:
        chainspan.read_together(paths, capacities={"Dan": 1})
    assert "Dan" in error.value.message
