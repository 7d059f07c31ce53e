"""What a promotion usually adds, told from the plan alone.

    extra units a week = the series' size * (exp(coefficients . terms) - 1)

The lift model is sharper, but needs the promoted SKU's history and baseline. This needs neither,
so it can clear that baseline of dips, and tell a SKU what hundreds of sisters take from it.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from promotool.domain.arrays import Floats, Ints, Texts, filled, find, ratio
from promotool.domain.stored_models.serialization import stored
from promotool.history import History
from promotool.history.catalogue import Catalogue

UPLIFT_LIMITS = (0.02, 20.0)
"""A usual lift factor less one is held between these, however odd the promotion's terms."""


def terms(history: History, rows: Ints) -> Floats:
    """Return for these rows of the plan: 1, the discount, leaflet, display, and a later week."""
    plan = history.plan
    line = plan.line[rows]
    discount = filled(plan.lines.price_off[line]) / 100
    support = (flags[line] for flags in plan.lines.support)
    return np.column_stack([np.ones(len(rows)), discount, *support, plan.nth[rows] > 0])


def strength(terms: Floats, coefficients: Floats) -> Floats:
    """Return the lift factor less one that an average SKU has on these terms."""
    return np.asarray(np.expm1(terms @ coefficients).clip(*UPLIFT_LIMITS))


@stored("usual_uplifts")
@dataclass(frozen=True)
class UsualUplifts:
    """The arrays have an entry for each series that training saw."""

    retailer: Texts = field(default_factory=lambda: np.empty(0, object))
    sku: Texts = field(default_factory=lambda: np.empty(0, object))
    category: Texts = field(default_factory=lambda: np.empty(0, object))
    level: Floats = field(default_factory=lambda: np.empty(0))
    """The baseline of an average week."""
    weight: Floats = field(default_factory=lambda: np.empty(0))
    """The level of a series that still sells normally, and so has volume to lose; else 0."""
    size: Floats = field(default_factory=lambda: np.empty(0))
    """The extra units of a promotion week whose strength is 1."""
    coefficients: Floats = field(default_factory=lambda: np.zeros(5))
    """One for each of the `terms`."""

    def known_to(self, catalogue: Catalogue) -> tuple[Ints, Ints]:
        """Return the entries that the catalogue has an item for, and those items."""
        each = (self._entries.get(name, ()) for name in catalogue.retailers)
        entries = np.fromiter(chain.from_iterable(each), np.int64)
        items = catalogue.items(self.retailer[entries], self.sku[entries])
        return entries[items >= 0], items[items >= 0]

    def extra(self, history: History, rows: Ints) -> Floats:
        """Return the units that a whole week of each row adds; 0 for a SKU that is new here."""
        return self._times_strength(self.size, 0.0, history, rows)

    def uplift(self, history: History, rows: Ints) -> Floats:
        """Return each row's lift factor less one."""
        return self._times_strength(ratio(self.size, self.level, 0.0), 1.0, history, rows)

    def _times_strength(
        self, own: Floats, otherwise: float, history: History, rows: Ints
    ) -> Floats:
        entries, items = self.known_to(history.catalogue)
        sizes = np.append(own[entries], otherwise)[find(history.plan.item[rows], items)]
        return np.asarray(sizes * strength(terms(history, rows), self.coefficients))

    @cached_property
    def _entries(self) -> dict[str, list[int]]:
        entries: dict[str, list[int]] = {}
        for number, retailer in enumerate(self.retailer.tolist()):
            entries.setdefault(retailer, []).append(number)
        return entries
