"""Runs: the lines of one SKU at one retailer that shoppers see as one unbroken offer.

It makes no difference to them whether a fortnight was entered as one promotion or as two. Lines
that touch or overlap are one run if they have the same mechanism and support. Their discount may
differ: were it to decide, deepening a line could join it to its neighbour and lower the forecast.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Ints, blank_as_empty, join
from promotool.domain.offers.drivers import is_in_leaflet
from promotool.domain.schema import DRIVERS, Type

_DAYS_IN_A_KEY = 1 << 22
"""This exceeds any day's number, so that the days of different offers never mix when sorted."""


@dataclass(frozen=True)
class Runs:
    """The run that each line is part of."""

    number: Ints
    start: Ints
    """The run's first day."""
    end: Ints
    """The run's last day."""

    @classmethod
    def of(cls, table: pd.DataFrame, item: Ints, counts: Flags) -> "Runs":
        """Find the runs. A draft continues a run of Final lines, but those do not see the draft."""
        offset = _offers(table, item) * _DAYS_IN_A_KEY
        start = table["start"].to_numpy(np.int64) + offset
        end = np.maximum(table["end"].to_numpy(np.int64) + offset, start)
        final, drafts = np.flatnonzero(counts), np.flatnonzero(~counts)
        final = final[np.argsort(start[final], kind="stable")]
        reach = np.maximum.accumulate(end[final])
        opens = start[final] > np.append(-_DAYS_IN_A_KEY, reach[:-1]) + 1
        first, last = start[final][opens], reach[np.roll(opens, -1)]
        number = np.arange(len(item)) + len(first)
        number[final] = np.cumsum(opens) - 1
        run_start, run_end = start.copy(), end.copy()
        run_start[final], run_end[final] = first[number[final]], last[number[final]]
        nth, run = join(offset[drafts], offset[final][opens])
        draft = drafts[nth]
        touches = (first[run] <= end[draft] + 1) & (last[run] + 1 >= start[draft])
        draft, run = draft[touches], run[touches]
        np.minimum.at(number, draft, run)
        np.minimum.at(run_start, draft, first[run])
        np.maximum.at(run_end, draft, last[run])
        return cls(number, run_start - offset, run_end - offset)


def _offers(table: pd.DataFrame, item: Ints) -> Ints:
    """Return a number that lines share when they have the same item, mechanism and support."""
    leaflet = table["leaflet"].to_numpy(object)
    texts = (
        np.where(is_in_leaflet(leaflet), leaflet, ""),
        blank_as_empty(table["mechanism"].to_numpy(object)),
    )
    offer = item
    for column in DRIVERS:
        if column.type is Type.FLAG:
            offer = 2 * offer + (table[column.name].to_numpy() == 1)
    for values in texts:
        offer = pd.factorize(offer * len(table) + pd.factorize(values)[0])[0]
    return np.asarray(offer, np.int64)
