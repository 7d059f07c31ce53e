"""The present of a retailer's data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from promotool.domain.actuals.coverage import Coverage


def coverage(skus_by_week):
    return Coverage.of(np.array(list(skus_by_week)), np.array(list(skus_by_week.values())))


@settings(derandomize=True, database=None)
@given(st.integers(5, 200), st.integers(1, 300), st.integers(9, 500))
def test_a_lone_row_long_after_the_rest_changes_nothing(weeks, skus, gap):
    found = coverage(dict.fromkeys(range(weeks), skus) | {weeks - 1 + gap: 1})
    assert (found.present, found.last) == (weeks - 1, weeks - 1)


def test_a_few_skus_may_be_known_beyond_the_present():
    found = coverage(dict.fromkeys(range(30), 10) | dict.fromkeys(range(30, 34), 1))
    assert (found.present, found.last, found.weeks[-1]) == (29, 33, 29)


def test_data_that_comes_back_after_a_gap_counts():
    assert coverage(dict.fromkeys([*range(30), 60], 10)).present == 60


@pytest.mark.parametrize("every", [2, 4, 12])
def test_the_weeks_between_a_retailers_orders_are_covered_but_a_hole_is_not(every):
    found = coverage(dict.fromkeys([*range(0, 121, every), *range(300, 361, every)], 2))
    assert found.weeks.tolist() == [*range(121), *range(300, 361)]


def test_a_missing_extract_is_a_hole():
    assert 17 not in coverage(dict.fromkeys([*range(17), *range(18, 60)], 10)).weeks
