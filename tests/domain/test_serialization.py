"""What a stored model means does not depend on how the code names or orders things."""

import json
from dataclasses import MISSING, dataclass, fields
from importlib import import_module
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from promotool.domain.errors import InputError
from promotool.domain.stored_models import serialization
from promotool.domain.stored_models.serialization import LAYOUTS, SUPERSEDED, dump, load, stored

RELEASED = json.loads(Path(__file__).with_name("stored_fields.json").read_text("utf-8"))


@pytest.fixture
def new_version(monkeypatch):
    """Forgets every stored class, as if another version of the program had started."""

    def start():
        monkeypatch.setattr(serialization, "LAYOUTS", {})
        monkeypatch.setattr(serialization, "_LAYOUT_OF", {})

    start()
    return start


@pytest.fixture
def saved(new_version):
    @stored("bounds")
    @dataclass
    class Bounds:
        low: object
        high: object

    text = dump(Bounds(1, 9))
    new_version()
    return text


def test_a_class_may_be_renamed_and_its_fields_swapped_renamed_and_added(saved):
    @stored("bounds", stored_as={"least": "low"})
    @dataclass
    class Limits:
        high: int
        least: int
        unit: str = "cases"

    assert load(saved, Limits, "model", "") == Limits(high=9, least=1, unit="cases")


def test_a_field_that_this_version_does_not_know_is_refused_and_never_dropped(saved):
    @stored("bounds")
    @dataclass
    class Bounds:
        low: int

    with pytest.raises(InputError, match="another version"):
        load(saved, Bounds, "model", "")


def test_an_unmarked_class_cannot_come_out(saved):
    with pytest.raises(InputError, match="another version"):
        load(saved, object, "model", "")


def test_arrays_frames_and_containers_come_back_as_they_were():
    table = pd.DataFrame({"sku": ["0001", None], "share": [0.25, np.nan], "held": [True, False]})
    value = {"@": (1, ["a", None]), "table": table, "grid": np.eye(2, dtype=np.float32)}
    back = load(dump(value), dict, "model", "")
    assert back["@"] == (1, ["a", None])
    pd.testing.assert_frame_equal(back["table"], table)
    np.testing.assert_array_equal(back["grid"], value["grid"], strict=True)


@pytest.mark.parametrize("tag", RELEASED)
def test_a_released_record_keeps_its_fields_and_new_ones_have_defaults(tag):
    for package in ("forecast", "shoppers"):
        import_module(f"promotool.{package}")
    if upgrade := SUPERSEDED.get(tag):
        signature(upgrade).bind(**dict.fromkeys(RELEASED[tag]))
        return
    layout = LAYOUTS[tag]
    assert set(RELEASED[tag]) <= layout.names.keys(), "keep the old name with `stored_as`"
    required = {
        field.name
        for field in fields(layout.kind)
        if field.default is MISSING and field.default_factory is MISSING
    }
    assert required <= {layout.names[name] for name in RELEASED[tag]}
