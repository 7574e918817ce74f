"""Limits, threads, signals and callbacks. A search that failed to stop would hang a test."""

import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pytest

import chainspan


def test_another_thread_solves_meanwhile_and_cancels(
    endless: chainspan.Project, pavilion: chainspan.Project
) -> None:
    begun, stop = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        long = pool.submit(
            chainspan.solve, endless, threads=1, cancel=stop, on_progress=lambda _: begun.set()
        )
        assert begun.wait(30)
        assert chainspan.solve(pavilion, threads=1).status == "optimal"
        assert not long.done()
        stop.set()
        assert (long.result().status, long.result().stopped_by) == ("feasible", "cancelled")


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_raises_with_the_best_schedule(endless: chainspan.Project) -> None:
    shared = threading.Event()

    def press(progress: chainspan.Progress) -> None:
        if progress.makespan and not pressed.is_alive() and not pressed.finished.is_set():
            pressed.start()

    pressed = threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt) as caught:
        chainspan.solve(endless, on_progress=press, cancel=shared)
    assert isinstance(caught.value, chainspan.Interrupted) and not shared.is_set()
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert result.stopped_by == "cancelled"
    assert chainspan.verify(endless, result.schedule).makespan == result.makespan


def test_signal_handlers_run_without_a_callback(endless: chainspan.Project) -> None:
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        with pytest.raises(chainspan.Interrupted) as caught:
            chainspan.solve(endless)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert caught.value.result.stopped_by == "cancelled"


def test_an_exception_from_the_callback_propagates(endless: chainspan.Project) -> None:
    calls = []

    def fail(progress: chainspan.Progress) -> None:
        calls.append(threading.current_thread())
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        chainspan.solve(endless, time_limit=None, on_progress=fail)
    assert calls == [threading.current_thread()]


@pytest.mark.filterwarnings("ignore::chainspan.ReadWarning")
def test_the_last_report_is_the_result_in_the_files_unit() -> None:
    reports: list[chainspan.Progress] = []
    project = chainspan.parse("Task,Duration,Resources\nDig,1.5,Crew\nPour,2,Crew\n")
    chainspan.solve(project, on_progress=reports.append)
    assert (reports[-1].makespan, reports[-1].lower_bound) == (3.5, 3.5)


def test_starting_schedules() -> None:
    shop = chainspan.read("fixtures/shops/6x5.jss")
    best = chainspan.solve(shop).schedule
    assert best is not None and chainspan.solve(shop, time_limit=0).makespan != 98
    for start in (best, best[2:], {task.id: task.start for task in best[1:]}):
        result = chainspan.solve(shop, time_limit=0, starting_schedule=start)
        assert (result.makespan, result.to_dict()["schedule_source"]) == (98, "given")
    assert chainspan.solve(shop, starting_schedule={}).makespan == 98
    with pytest.raises(chainspan.SolveError, match="starting schedule is not valid: task"):
        chainspan.solve(shop, starting_schedule=[0] * len(best))
    with pytest.raises(chainspan.ReadError, match='no task "dig"'):
        chainspan.solve(shop, starting_schedule={"dig": 0})


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"threads": -1}, ValueError, "threads"),
        ({"threads": 1.5}, TypeError, "threads"),
        ({"memory_limit": 512}, ValueError, "in bytes"),
        ({"seed": -1}, ValueError, "seed"),
        ({"engine": "cp"}, ValueError, "use one of auto"),
        ({"engine": "grid"}, chainspan.SolveError, "grid"),
        ({"cancel": True}, TypeError, "an event"),
        ({"on_progress": True}, TypeError, "callable"),
    ],
)
def test_bad_arguments_are_named(
    endless: chainspan.Project, arguments: dict[str, Any], error: type[Exception], text: str
) -> None:
    with pytest.raises(error, match=text):
        chainspan.solve(endless, **arguments)


@pytest.mark.parametrize("mistake", ["fixtures/pavilion.json", chainspan.ProjectBuilder()])
def test_what_is_not_yet_a_project_is_explained(mistake: Any) -> None:
    with pytest.raises(TypeError, match="expected a Project"):
        chainspan.solve(mistake)
