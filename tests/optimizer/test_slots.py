"""What a retailer gave last year, counted by hand."""

import numpy as np
import pandas as pd
import pytest

from promotool.domain.planning import complete
from promotool.domain.weeks import first_days
from promotool.optimizer import slots
from promotool.optimizer.request import ProposalRequest, Slot

NOW = 3000


def lines(*rows):
    """Each row is an id, its SKUs, its week from now, its days, and its drivers."""
    return complete(
        "lines",
        pd.DataFrame(
            {"promo_id": name, "sku": sku, "start": start, "end": start + days - 1} | drivers
            for name, skus, week, days, drivers in rows
            for start in [int(first_days(np.array(NOW + week)))]
            for sku in skus
        ),
    )


HISTORY = lines(
    ("Long ago", "ABCDEFG", -80, 7, {"leaflet": "front"}),
    ("1", "AB", -52, 14, {"leaflet": "front", "gondola_end": 1}),
    ("2", "C", -51, 7, {"leaflet": "mid", "instore": 1}),
    ("3", "A", -40, 7, {"leaflet": "no"}),
    ("4", "ABCD", -5, 7, {"leaflet": "front"}),
    ("Coming", "ABCDEFG", 2, 7, {"leaflet": "front"}),
)


def given(first, weeks):
    return list(slots.last_year(HISTORY, range(NOW + first, NOW + first + weeks), NOW).values())


def test_a_quarter_gets_the_same_weeks_of_last_year_and_the_years_busiest_week():
    assert given(0, 13) == [3, 2, 1, 2, 1, 2, 4]


@pytest.mark.parametrize(
    ("first", "weeks", "promotions"),
    [
        (4, 5, 2),  # The quarter around them had 3.
        (20, 13, 1),  # Those weeks had none, and the year had 4.
        (30, 52, 4),  # A year before, they have not all passed.
    ],
)
def test_other_periods_get_their_share(first, weeks, promotions):
    assert given(first, weeks)[0] == promotions


def test_the_planners_limit_beats_last_years():
    last_year = dict.fromkeys(Slot, 2)
    asked = ProposalRequest("North", range(13), most_front_pages=0, most_at_once=5)
    kept = slots.with_defaults(asked, last_year)
    assert [kept.most(slot) for slot in Slot] == [2, 2, 0, 2, 2, 5, None]
