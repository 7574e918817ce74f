"""Runs the examples in the documentation."""

import doctest
import re
from pathlib import Path

import pytest

import chainspan


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def test_the_manual_shows_what_happens(checkout: Path) -> None:
    page = checkout / "docs/python.md"
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert failed == 0 and attempted > 30
    assert not blocks(page, "python"), "such a block would not be run"


def test_the_manual_names_the_whole_api(checkout: Path) -> None:
    words = set(re.findall(r"\w+", (checkout / "docs/python.md").read_text()))
    names = ("Project", "ProjectBuilder", "Result", "Explanation", "WhatIf")
    classes = [getattr(chainspan, name) for name in names]
    members = {name for each in classes for name in dir(each) if not name.startswith("_")}
    assert {*dir(chainspan), *members} - words == {"__all__", "__version__"}


def test_the_readme_prints_what_it_says(checkout: Path, capsys: pytest.CaptureFixture[str]) -> None:
    (example,) = blocks(checkout / "README.md", "python")
    exec(example, {})
    assert capsys.readouterr().out.strip() == example.rpartition("# ")[2].strip()


def test_the_package_docstring() -> None:
    failed, attempted = doctest.testmod(chainspan)
    assert failed == 0 and attempted > 0
