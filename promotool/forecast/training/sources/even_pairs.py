"""Telling a true pair from a sister that only loses its even part of what all sisters lose.

In a long and steady history every sister shows as a pair. Their errors then add up, while one share
for the category is measured on all its promotions at once.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.arrays import ratio, totals
from promotool.history import History

from ...lift.cannibalization import Cannibalization, Pairs
from ...lift.usual_uplifts import UsualUplifts

_STANDS_OUT = 1.6
"""A true pair loses so many times its even part. Chance alone moves one by about a quarter."""
_FEWEST_SISTERS = 4
"""With fewer, each sister stays a pair: few errors add up, and the planner sees who loses."""


def without_even_pairs(history: History, pairs: Pairs, usual: UsualUplifts) -> Pairs:
    """Return the pairs, of which those that do not stand out no longer apply unasked.

    `usual` must have been fitted to this history.
    """
    links = Cannibalization.of(history, pairs, np.arange(len(pairs.alone)))
    shelf = pd.factorize(history.catalogue.groups(history.items, "category"))[0]
    source = history.series_of(links.source)
    are_sisters = (source >= 0) & (shelf[source] == shelf[links.victim])
    pair, source, victim = (own[are_sisters] for own in (links.pair, source, links.victim))

    rows, count = history.counted_rows, len(shelf)
    promoted = history.planned_series[rows]
    promotion_weeks = np.bincount(promoted, minlength=count)
    extra = ratio(totals(promoted, usual.extra(history, rows), count), promotion_weeks, 0.0)
    category, loss = pd.factorize(history.label("category"))[0], 1 - pairs.alone[pair]
    lost = totals(category[source], loss * usual.level[victim], count)
    share = ratio(lost, totals(category, extra, count), 0.0)[category]
    even = ratio(share * extra, totals(shelf, usual.level, 0)[shelf] - usual.level, 0.0)[source]

    has_many = np.bincount(shelf)[shelf[source]] > _FEWEST_SISTERS
    strong = pairs.strong.copy()
    strong[pair[has_many & (loss > 0) & (loss < _STANDS_OUT * even)]] = False
    return replace(pairs, strong=strong)
