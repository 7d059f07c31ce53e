"""The base of a display or mixed pack that has never sold here: that of the articles in it.

    base = the geometric mean, weighted by quantity, of each article's baseline / its quantity

So a pallet of 240 bottles sells as many bottles as a promotion of the loose bottle would. Offers of
one article on the same days share its shoppers.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats, Ints, filled, join, logarithm, ratio, totals
from promotool.history import History

from .baselines import Baselines

TAKEN_WHEN_PROMOTED = 0.5
"""A display takes this part of a loose article that is promoted beside it. No history says which
of the two shoppers prefer, so they are given an even chance."""


def packs_of(pack: Ints, quantity: Floats, volume: Floats, count: int) -> Floats:
    """Return how many of each pack its articles' volumes come to; 0 if none of them sells."""
    packs = logarithm(volume / quantity)
    return filled(np.exp(_mean(pack, filled(packs), quantity * (volume > 0), count)))


def _mean(owner: Ints, values: Floats, weights: Floats, count: int) -> Floats:
    return ratio(totals(owner, values * weights, count), totals(owner, weights, count))


@dataclass(frozen=True)
class DisplayBase:
    """What the articles lend to some rows of the plan. A row that is no pack's gets no volume."""

    consumer: Floats
    """In packs, as rows by the two calendar weeks."""
    main_article: Ints
    """The series of the article that the pack holds most of, among those that sell."""
    share: Floats
    """The part of its articles' shoppers that other offers on the same days leave to the pack."""
    shipped_per_sold: Floats
    """The articles' ratio, in the unit in which the pack is shipped."""

    @classmethod
    def of(cls, baselines: Baselines, rows: Ints, column: Ints) -> "DisplayBase":
        """Return the base of these rows as it was known at `column`."""
        history, count = baselines.history, len(rows)
        held, series = history.held, history.planned_series[rows]
        nth, link = join(series, held.pack)
        article, quantity = held.article[link], held.quantity[link]
        cells = article[:, None], history.plan.weeks[rows[nth]]
        loose = baselines.with_adjustments(baselines.unadjusted(*cells, column[nth, None]), *cells)
        weight = quantity * (loose[:, 0] > 0)
        share = _mean(nth, np.log(_share(history, rows[nth], article)), weight, count)
        per_case = np.where(history.in_cases, history.case_pack, 1.0)
        in_units = filled(baselines.demand.shipment_ratio * per_case, 1.0)[article]
        main, ascending = series.copy(), np.argsort(weight, kind="stable")
        main[nth[ascending]] = article[ascending]
        return cls(
            np.column_stack([packs_of(nth, quantity, week, count) for week in loose.T]),
            main,
            np.exp(filled(share)),
            filled(_mean(nth, in_units, weight, count), 1.0) / per_case[series],
        )


def _share(history: History, rows: Ints, article: Ints) -> Floats:
    """Return the part of an article's shoppers who buy the display of each of these rows."""
    plan, held = history.plan, history.in_displays
    nth, link = join(article, held.article)
    is_other = held.pack[link] != history.planned_series[rows[nth]]
    beside = plan.part_shared(rows[nth], history.items[held.pack[link]]) * is_other
    displays = 1 + totals(nth, beside, len(rows))
    promoted = plan.part_shared(rows, history.items[article])
    return np.asarray((1 - promoted * (1 - TAKEN_WHEN_PROMOTED) ** displays) / displays)
