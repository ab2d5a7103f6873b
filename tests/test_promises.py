"""What a release exports, and what users stored with it, must keep working."""

import importlib
import inspect
import re
from pathlib import Path

import pandas as pd
import pytest

from course_model import files, screening
from course_model.cli import main

KEPT = Path(__file__).with_name("kept")
API = (Path(__file__).parents[1] / "book/reference/api.md").read_text("utf-8")


def call(name, function):
    """A signature as callers see it: without annotations, and with = where there is a default."""
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty, default=p.default if p.default is p.empty else ...)
        for p in signature.parameters.values()
    ]
    return name + str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def exports():
    for part, hidden in re.findall(r"automodule:: course_model.(\w+)([^`]*)", API):
        module = importlib.import_module(f"course_model.{part}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{part}.{name}"
            yield call(path, thing) if callable(thing) else path
            for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
                if member[0] != "_" and member not in re.findall(r"\w+", hidden):
                    if inspect.isfunction(value) or inspect.ismethod(value):
                        yield call(f"{path}.{member}", value)
                    elif hasattr(value, "__get__"):
                        yield f"{path}.{member}"


def test_the_exports_are_those_on_record():
    """Add to the record on purpose. Never drop or change what is in it."""
    assert sorted(exports()) == (KEPT / "exports.txt").read_text("utf-8").splitlines()


def test_a_workbook_of_format_1_runs_as_it_did(tmp_path, reference):
    """It holds the inputs and results of the R program's base case, and is never written again."""
    assert files.read_parameters(KEPT / "format-1.xlsx") == screening.Parameters()
    assert main(["screen", str(KEPT / "format-1.xlsx"), "--out", str(tmp_path / "r.csv")]) == 0
    expected = pd.read_csv(reference / "r-runs" / "base.csv")
    for results in (tmp_path / "r.csv", KEPT / "format-1.xlsx"):
        table = files.read_results(results)
        for column in ("cost", "qalys"):
            assert list(table[column]) == pytest.approx(list(expected[column]), rel=1e-9)


@pytest.mark.parametrize("page", ["README.md", "book/reference/api.md"])
def test_the_first_example_runs_and_gives_the_papers_frontier(page):
    text, names = (Path(__file__).parents[1] / page).read_text("utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    assert len(names["decision"].frontier(names["results"])) == 17
