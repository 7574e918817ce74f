"""Writing certificates, and checking them."""

import gzip
import pickle
from pathlib import Path

import pytest

import chainspan
from chainspan import Verdict


def certified(project: chainspan.Project, time_limit: float = 60) -> chainspan.Certificate:
    result = chainspan.solve(project, certify=True, time_limit=time_limit)
    assert result.certificate and result.certificate.lower_bound == result.lower_bound
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and bytes(copy.certificate) == bytes(result.certificate)
    return result.certificate


def test_each_form_of_a_certificate_proves_the_optimum() -> None:
    shop = chainspan.read("fixtures/shops/6x5.jss")
    assert chainspan.solve(shop).certificate is None
    certificate = certified(shop)
    certificate.write("own.cert")
    pickle.loads(pickle.dumps(certificate)).write("copy.cert")
    Path("packed").write_bytes(gzip.compress(bytes(certificate)))
    forms: list[chainspan.Certificate | bytes | str] = [certificate, bytes(certificate), "packed"]
    for form in [*forms, "own.cert", "copy.cert", "fixtures/certificates/6x5.jss.cert"]:
        assert chainspan.check(shop, form) == Verdict(valid=True, makespan=98, lower_bound=98)


def test_infeasibility_and_a_bound_short_of_the_schedule(endless: chainspan.Project) -> None:
    project = chainspan.read("fixtures/dated/no-schedule.sch")
    assert chainspan.check(project, certified(project)) == Verdict(valid=True, infeasible=True)
    verdict = chainspan.check(endless, certified(endless, time_limit=0))
    assert verdict.lower_bound and verdict.makespan and verdict.lower_bound < verdict.makespan


def test_a_false_argument_is_a_verdict_and_damage_is_an_error() -> None:
    plan = chainspan.Project.builder()
    crane = plan.resource("crane", 1)
    for name, duration in [("lift", 3), ("hoist", 2)]:
        plan.task(name, duration, {crane: 1})
    text = bytes(certified(plan.build()))
    verdict = chainspan.check(plan.capacity(crane, 2).build(), text)
    assert not verdict and str(verdict.violation).startswith("line ")

    for damaged in (text[:-4], gzip.compress(text)[:-20], b""):
        Path("cut.cert").write_bytes(damaged)
        with pytest.raises(chainspan.ReadError, match="^cut.cert: "):
            chainspan.check(plan.capacity(crane, 1).build(), "cut.cert")
    with pytest.raises(FileNotFoundError):
        chainspan.check(plan.build(), "missing.cert")


def test_what_certificates_do_not_cover_is_refused() -> None:
    project = chainspan.read("fixtures/modes/roof.json")
    with pytest.raises(chainspan.SolveError, match="certificates do not cover"):
        chainspan.solve(project, certify=True)
    with pytest.raises(chainspan.ReadError) as caught:
        chainspan.check(project, "fixtures/certificates/6x5.jss.cert")
    assert caught.value.kind == "unsupported"
