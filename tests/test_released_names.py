"""A program written against a release keeps working.

released_names.txt has a line for each released name, with its parameters; `=` marks a default.
"""

import inspect
import re
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from flat_company import FLAT_FILES

from promotool.moved import MOVED

HERE = Path(__file__).parent
RELEASED = [
    re.fullmatch(r"([\w.]+):([\w.]+)(?:\((.*)\))?", line).groups()
    for line in (HERE / "released_names.txt").read_text("utf-8").splitlines()
]


def calls_that_worked(parameters):
    """The longest by position, the longest by name, and the shortest."""
    by_position, _, by_name = (part.split() for part in f" {parameters} ".partition(" * "))
    positional = [word.rstrip("=") for word in by_position if word[0] not in "*/"]
    named = {word.rstrip("="): word.rstrip("=") for word in by_name if not word.startswith("*")}
    own = positional[: by_position.index("/") if "/" in by_position else positional.count("self")]
    every = {name: name for name in positional[len(own) :]} | named
    required = {name: name for name in every if name in by_position + by_name}
    return [(positional, named), (own, every), (own, required)]


@pytest.mark.parametrize("module", sorted({module for module, _, _ in RELEASED}))
def test_each_released_name_is_there_and_takes_the_same_arguments(module):
    for _, name, parameters in (entry for entry in RELEASED if entry[0] == module):
        found = reduce(getattr, name.split("."), import_module(module))
        for positional, named in calls_that_worked(parameters) if parameters is not None else ():
            bound = inspect.signature(found).bind(*positional, **named).arguments
            assert list(bound) == list(bound.values()), name


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_very_objects_of_the_present_one(old):
    place, renamed = MOVED[old]
    alias, present = (vars(import_module(f"promotool.{name}")) for name in (old, place))
    names = [n for module, n, _ in RELEASED if module == f"promotool.{old}" and "." not in n]
    assert names
    assert all(alias[name] is present[renamed.get(name, name)] for name in names)


def test_an_old_module_can_be_imported_from_its_package():
    code = "from promotool.workspace import hindsight, training; hindsight.Hindsight, training.use"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_documented_example_runs(tmp_path, monkeypatch):
    for kind, text in FLAT_FILES.items():
        (tmp_path / f"{kind}.csv").write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    page = (HERE.parent / "docs" / "architecture.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], variables := {})
    table = variables["table"]
    assert len(table) == 4 * 13
    assert set(table["shipment_baseline"]) == {40, 100}
