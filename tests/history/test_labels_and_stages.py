"""Each week has one label and each series one stage, which the engine and the check both use."""

from dataclasses import replace

import numpy as np
import pytest
from hand_written import NOW, SHOP, line, planning, volume, weekly
from hypothesis import given, settings
from hypothesis import strategies as st

from promotool.checks.checking import check
from promotool.domain.weeks import first_days
from promotool.forecast import forecast, starter_model
from promotool.history import History, Label

LETTERS = dict(zip(Label, "x?fl-PL.", strict=True))
"""Excluded, unreported, fill, leftover, off sale, promoted, loading and normal."""
NO_ROW = np.nan


def with_x(kind, units, **rows):
    """X has these last weeks of one kind, beside an A that has sold and shipped for 60 weeks."""
    tables = {"sales": [weekly("A", [500] * 60)], "shipments": [weekly("A", [500] * 60)]}
    tables[kind].append(weekly("X", units))
    return planning(**tables, **rows)


def labels_of_x(kind, units, **rows):
    history = History.of(with_x(kind, units, **rows))
    weeks = history.sales_weeks if kind == "sales" else history.order_weeks
    row = history.label("sku").tolist().index("X")
    return "".join(LETTERS[label] for label in weeks.label[row, -len(units) :]), history.stage[row]


def promoted(*weeks_ago, **more):
    return {"lines": [line(f"P{ago}", "X", NOW - ago, **more) for ago in weeks_ago]}


EXCLUDED = {"exclusions": [{"retailer": SHOP, "sku": "X", "first_week": NOW - 2, "last_week": NOW}]}
AGREED = {"load_start": first_days(np.array(NOW - 13)), "load_end": first_days(np.array(NOW - 12))}
YEAR_OF = [100] * 46


@pytest.mark.parametrize(
    ("kind", "units", "rows", "last_labels", "stage"),
    [
        ("sales", [*YEAR_OF, 300, 100, NO_ROW, 100], promoted(4), "..P.?.", "regular"),
        ("sales", [*YEAR_OF, 0, 0], EXCLUDED, "..xx", "regular"),
        ("sales", [*YEAR_OF, NO_ROW, NO_ROW], {}, "..??", "late"),
        ("sales", [*YEAR_OF, 0, 0, 0, 0, 0], {}, "......", "regular"),
        ("sales", [*YEAR_OF, 0, 0, 0, 0, 0, 0], {}, ".------", "stopped"),
        ("sales", [0, 900, 90, 40, 0], promoted(4), "-Plll", "in-out"),
        ("sales", [0, 900, 500, 500], promoted(3), "-P..", "launching"),
        ("shipments", [*YEAR_OF, *[100] * 9], promoted(5), ".LLLPLLL.", "regular"),
        ("shipments", [*YEAR_OF, *[100] * 14], promoted(5, **AGREED), ".LL...LLLPLLL.", "regular"),
        ("shipments", [900, NO_ROW, 20, 100, 100, 100], {}, "fff...", "launching"),
        ("shipments", [100, 110, 90, 100, 100, 100], {}, "......", "launching"),
        ("shipments", [400, NO_ROW, NO_ROW, NO_ROW] * 12, {}, "....", "intermittent"),
    ],
)
def test_the_labels_and_the_stage(kind, units, rows, last_labels, stage):
    labels, found = labels_of_x(kind, units, **rows)
    assert (labels[-len(last_labels) :], found) == (last_labels, stage)


@pytest.mark.parametrize("lead", [1, 5, 8])
def test_an_in_out_stays_one_however_early_it_is_ordered(lead):
    orders = np.full(56, NO_ROW)
    for start in (8, 28, 48):
        orders[start - lead : start - lead + 2] = 3000
    assert labels_of_x("shipments", orders, **promoted(48, 28, 8))[1] == "in-out"


def test_a_date_mistyped_into_the_past_is_passed_over_and_reported():
    data = with_x("shipments", [700, *[NO_ROW] * 200, *[100] * 60])
    history = History.of(data)
    assert np.nansum(history.shipped) == 60 * 600
    (found,) = check([history])
    assert (found.kind, found.sku, found.weeks[0]) == ("stray_week", "X", NOW - 261)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    kind=st.sampled_from(["sales", "shipments"]),
    every=st.integers(1, 6),
    silence=st.integers(0, 20),
    blank=st.sampled_from([0, NO_ROW]),
    promotion=st.integers(1, 40),
)
def test_the_check_reports_a_stop_exactly_when_the_engine_makes_nothing(
    kind, every, silence, blank, promotion
):
    units = np.where(np.arange(60) % every == 0, 1000.0 * every, blank)
    units[60 - silence :] = blank
    data = with_x(kind, units, **promoted(promotion))
    data = replace(data, shipments=data.shipments[:0]) if kind == "sales" else data
    result = forecast(starter_model(), data, range(NOW + 8, NOW + 13))
    stops = [found.sku for found in check([History.of(data)]) if found.kind == "stopped"]
    assert stops == ([] if volume(result, "shipment_baseline", "X").any() else ["X"])
