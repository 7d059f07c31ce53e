"""Whether targeting pays on purchases that the model never saw.

These are figures 7 to 9 of Donnelly, Ruiz, Blei and Athey (2019), and their table 6 judged by what
was bought. A standard error takes the households to be independent of each other.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import ratio

from ..coupons import UNIFORM, Coupon, allocations
from ..interface import Tables
from ..panel.category import Floats
from ..panel.households import Households
from .price_trials import PriceTrial, Purchases

WAYS = "Held out: gain over uniform coupons"
THIRDS = "Held out: rise at a lower price"
OWN_PRICES = "Held out: gain from each household's better price"
EXPECTED, FOUND, ERROR = "Expected %", "Held out %", "Std. error %"

_THIRDS = ("Least sensitive third", "Middle third", "Most sensitive third")
_BANDS = {"Under 5%": 0.0, "5 to 50%": 0.05, "50 to 95%": 0.5, "95% or more": 0.95}
"""SKUs are grouped by the part of the households that pay better at the lower price, from this."""

Effect = Callable[[int, Purchases], tuple[Floats, Floats]]
"""Gives each household's gain and what that is measured against, in the trial of this index."""


@dataclass(frozen=True, eq=False)
class HeldOutCoupons:
    """The price trials of some SKUs. They can be judged for any reach and margin."""

    trials: Sequence[PriceTrial]
    everyone: Households

    def tables(self, reach: float = Coupon.reach, margin: float = Coupon.margin) -> Tables:
        """Return the tables by title, or none if no SKU had two prices. Both are in percent."""
        if not self.trials:
            return {}
        return {
            WAYS: self._ways(reach, margin),
            THIRDS: self._thirds(),
            OWN_PRICES: self._own_prices(margin),
        }

    def _ways(self, reach: float, margin: float) -> pd.DataFrame:
        """Return the profit of each way to hand out the coupons, against doing so at random."""
        given = [
            allocations(
                _gain(trial.before, margin),
                trial.reachable,
                trial.category_purchases,
                self.everyone,
                reach,
            )
            for trial in self.trials
        ]

        def row(way: str) -> dict[str, object]:
            def effect(at: int, bought: Purchases) -> tuple[Floats, Floats]:
                gain, uniform = _gain(bought, margin), given[at][UNIFORM]
                return (given[at][way] - uniform) * gain, bought.profit(margin)[0] + uniform * gain

            return {"Targeting": way, **self._judged(effect)}

        return pd.DataFrame([row(way) for way in given[0] if way != UNIFORM])

    def _thirds(self) -> pd.DataFrame:
        """Return how much more each third of the households buys at the lower price (figure 7)."""
        thirds = np.full((len(self.trials), len(self.everyone.codes)), -1)
        for third, trial in zip(thirds, self.trials, strict=True):
            usual, lower = trial.before.packs[:, trial.reachable]
            order = trial.reachable[np.argsort(ratio(lower, usual), kind="stable")]
            third[order] = np.arange(len(order)) * len(_THIRDS) // len(order)

        def row(third: int) -> dict[str, object]:
            def effect(at: int, bought: Purchases) -> tuple[Floats, Floats]:
                usual, lower = bought.packs * (thirds[at] == third)
                return lower - usual, usual

            return {"Households": _THIRDS[third], **self._judged(effect)}

        return pd.DataFrame([row(third) for third in range(len(_THIRDS))])

    def _own_prices(self, margin: float) -> pd.DataFrame:
        """Return the profit at the price picked for each household, against the other price.

        The last row is figure 8, and the others are figure 9.
        """
        prefers_lower = [_gain(trial.before, margin) > 0 for trial in self.trials]
        parts = [p[t.reachable].mean() for p, t in zip(prefers_lower, self.trials, strict=True)]
        band = np.searchsorted(list(_BANDS.values()), parts, side="right") - 1
        groups = {name: np.flatnonzero(band == at).tolist() for at, name in enumerate(_BANDS)}
        groups["All"] = list(range(len(self.trials)))

        def effect(at: int, bought: Purchases) -> tuple[Floats, Floats]:
            gain = _gain(bought, margin)
            return np.where(prefers_lower[at], gain, -gain), bought.profit(margin).mean(axis=0)

        return pd.DataFrame(
            {
                "Lower price": name,
                "SKUs": len(among),
                "Gained": sum(effect(at, self.trials[at].actual)[0].sum() > 0 for at in among),
                **self._judged(effect, among),
            }
            for name, among in groups.items()
            if among
        )

    def _judged(self, effect: Effect, among: Sequence[int] | None = None) -> dict[str, float]:
        """Return an effect in percent over these trials or all, as expected and as found."""
        among = among or range(len(self.trials))
        expected = np.sum([effect(at, self.trials[at].expected) for at in among], axis=(0, 2))
        gain, base = np.sum([effect(at, self.trials[at].actual) for at in among], axis=0)
        size = abs(base.sum()) or np.nan
        residuals = gain - base * gain.sum() / (base.sum() or np.nan)
        return {
            EXPECTED: 100 * expected[0] / (abs(expected[1]) or np.nan),
            FOUND: 100 * gain.sum() / size,
            ERROR: 100 * np.sqrt(np.sum(residuals**2)) / size,
        }


def individual_gain(tables: Tables) -> tuple[float, float]:
    """Return the held-out gain of individual coupons in percent, and two standard errors of it."""
    row = tables[WAYS].set_index("Targeting").loc["Individual"]
    return float(row[FOUND]), 2 * float(row[ERROR])


def _gain(bought: Purchases, margin: float) -> Floats:
    """Return how much more profit each household brings at the lower price."""
    usual, lower = bought.profit(margin)
    return np.asarray(lower - usual)
