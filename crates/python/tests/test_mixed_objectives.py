"""Random projects with objectives and setups, level by level against CP-SAT.

CHAINSPAN_CASES sets how many. A case depends only on its number.
"""

import os
from contextlib import suppress

import pytest
from random_projects import Generator
from reference_model import Reference

import chainspan

CASES = int(os.environ.get("CHAINSPAN_CASES", 20))
# Each case also runs one of these alone, which need not take it or end in a proof.
ENGINES = ("learn", "dp", "lns", "population")
SECONDS_ALONE = 0.1


def check_claims(result: chainspan.Result, reference: Reference, best: list[float] | None) -> None:
    if result.schedule is None:
        assert result.status == "unknown" or best is None
        return
    assert best is not None and result.objective and reference.accepts(result.schedule)
    setups = {
        (it.id, name): time for it in result.schedule for name, time in (it.setup or {}).items()
    }
    assert setups == pytest.approx(reference.last_setups())
    for level, weights in zip(result.objective, reference.project["objective"], strict=True):
        terms = {name: reference.value(reference.terms[name]) for name in weights}
        assert level.terms == pytest.approx(terms)
        assert level.value == pytest.approx(sum(weights[name] * terms[name] for name in terms))
    if result.status == "optimal":
        assert [level.value for level in result.objective] == pytest.approx(best)
    for level, least in zip(result.objective, best, strict=True):
        assert level.bound is not None and level.bound <= least + 1e-9


@pytest.mark.filterwarnings("ignore::chainspan.ReadWarning")
@pytest.mark.parametrize("case", range(CASES))
def test_every_level_agrees(case: int) -> None:
    generator = Generator(case)
    data = generator.project()
    print(data)
    project, reference = chainspan.Project.from_dict(data), Reference(data, generator.tick)
    best = reference.optimum()
    if best is not None:
        verdict = chainspan.verify(project, reference.last_schedule())
        assert verdict.objective, verdict.violation
        assert [level.value for level in verdict.objective] == pytest.approx(best)

    result = chainspan.solve(project, threads=1)
    assert result.status == ("infeasible" if best is None else "optimal")
    check_claims(result, reference, best)
    if best is not None:
        for text in [result.gantt(), *map(result.render, ("csv", "svg", "html"))]:
            assert all(task in text for task in project.task_ids)
    with suppress(chainspan.SolveError):
        engine = ENGINES[case % len(ENGINES)]
        alone = chainspan.solve(project, threads=1, engine=engine, time_limit=SECONDS_ALONE)
        check_claims(alone, reference, best)
