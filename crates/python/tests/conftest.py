"""The tests run on the installed package, each in a folder of its own that has `fixtures`."""

import random
import signal
from pathlib import Path

import pytest

import chainspan


@pytest.fixture
def checkout() -> Path:
    return Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def scratch(tmp_path: Path, checkout: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "fixtures").symlink_to(checkout / "fixtures")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ctrl_c() -> None:
    """Restores Python's handler, which CP-SAT removes and a background job never gets."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def pavilion() -> chainspan.Project:
    return chainspan.read("fixtures/pavilion.json")


@pytest.fixture
def endless() -> chainspan.Project:
    """A job shop of 20 jobs and 20 machines, which takes hours to prove."""
    rng, plan = random.Random(1), chainspan.Project.builder()
    machines = [plan.resource(f"M{number}", 1) for number in range(20)]
    for job in range(20):
        for step, machine in enumerate(rng.sample(machines, len(machines))):
            task = plan.task(f"{job}.{step}", rng.randint(1, 99), {machine: 1})
            if step:
                plan.precedes(f"{job}.{step - 1}", task)
    return plan.build()
