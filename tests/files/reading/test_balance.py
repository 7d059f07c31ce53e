"""Whatever a file holds, its rows and units and the entries add up to the rows as read."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from promotool.domain.schema import SALES, SHIPMENTS
from promotool.files.reading import Known, Pasted, ReadOptions, read
from promotool.files.reading.steps import CountNegative, LeaveOut, Match, MultiplyBy, TurnSigns
from promotool.files.reading.tally import UNEXPLAINED

FIRST = date(2026, 1, 5)
UNITS = st.one_of(st.integers(-20, 400), st.sampled_from([0, 2.5, "", "many"]))
LINES = st.tuples(
    st.sampled_from(["North", "North", "South", "All"]),
    st.sampled_from(["A1", "A1", "B2", "Total", ""]),
    st.integers(0, 20),
    UNITS,
    st.sampled_from(["Invoice", "Invoice", "Return", "Cancelled"]),
    st.sampled_from(["k1", "k2", "k3"]),
    st.sampled_from([1, 6, 0, ""]),
)
STEPS = st.lists(
    st.sampled_from(
        [
            LeaveOut(Match("Key", texts=("k1",))),
            CountNegative(Match("Key", texts=("k2",))),
            MultiplyBy("Per"),
            TurnSigns(),
        ]
    ),
    unique=True,
)
KINDS = st.sampled_from([SALES, SHIPMENTS])
QUICK = settings(max_examples=60, deadline=None, derandomize=True)


def check(rows, kind, options, count, cells):
    text = "\n".join("\t".join(map(str, row)) for row in rows)
    found = read(Pasted(text), kind, options, Known())
    assume(not found.blockers)
    balance = found.balance
    assert balance.rows == count
    assert balance.units == pytest.approx(sum(c for c in cells if not isinstance(c, str)))
    assert balance.rows + sum(one.rows for one in balance.entries) == len(found.rows)
    stored = np.nansum(found.rows["units"])
    assert balance.units + sum(one.units for one in balance.entries) == pytest.approx(stored)
    assert UNEXPLAINED not in [one.reason for one in balance.entries]


@QUICK
@given(st.lists(LINES, min_size=1, max_size=25), KINDS, STEPS, st.booleans(), st.booleans())
def test_lines_add_up(lines, kind, steps, add_up, is_daily):
    rows = [(a, b, FIRST + timedelta(day * (1 if is_daily else 7)), *c) for a, b, day, *c in lines]
    headers = ("Retailer", "SKU", "Date", "Units", "Type", "Key", "Per")
    options = ReadOptions(steps=tuple(steps), add_up=add_up)
    check([headers, *rows], kind, options, len(rows), [row[3] for row in rows])


@QUICK
@given(
    st.lists(
        st.tuples(LINES, st.sampled_from(["Units", "Units", "Stock"]), UNITS, UNITS),
        min_size=1,
        max_size=8,
    ),
    KINDS,
    STEPS,
    st.booleans(),
)
def test_weeks_across_add_up(lines, kind, steps, has_key_figures):
    headers = ["Retailer", "SKU", "Key", "Per", "2026-W02", "2026-W03", "2026-W04"]
    rows = [[*line[:2], *line[5:], line[3], *more] for line, _, *more in lines]
    count = sum(cell != "" for row in rows for cell in row[4:])
    names = [name if has_key_figures else "Units" for _, name, *_ in lines]
    cells = [c for row, name in zip(rows, names, strict=True) if name == "Units" for c in row[4:]]
    table = [headers, *rows]
    if has_key_figures:
        table = [[name, *row] for name, row in zip(["Key figure", *names], table, strict=True)]
    check(table, kind, ReadOptions(steps=tuple(steps), add_up=True), count, cells)
