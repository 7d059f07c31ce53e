"""Which households a coupon should go to (Donnelly, Ruiz, Blei and Athey 2019, section 6.5).

Here the model both picks the households and judges the picks, so every gain is a model estimate.
`checks/held_out_coupons.py` judges them by what was bought.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError

from .demand import HouseholdDemand
from .panel.category import Floats, Ints
from .panel.households import Households, groups_of
from .weekly_demand import Change, WeeklyDemand

FEWEST_IN_GROUP = 20
"""The fewest households in a demographic group. Tiny groups would be individual targeting."""
GAIN = "Gain over uniform %"
UNIFORM = "Uniform"


@dataclass(frozen=True)
class Coupon:
    """A coupon on one SKU. All its figures are in percent."""

    sku: str
    price_off: float = 15.0
    reach: float = 30.0
    """The part of the households that get the coupon."""
    margin: float = 60.0
    """What is left of a usual price after the cost, for every SKU."""


@dataclass(frozen=True, eq=False)
class Targeting:
    """The result of targeting a coupon.

    Packs and profits are those of the panel in a week or, without dates, in 100 purchases.
    """

    ways: pd.DataFrame
    """A row for each way to hand the coupons out."""
    households: pd.DataFrame
    """The households that should get a coupon, the best first."""
    paying: int
    """How many of them are expected to bring more profit with the coupon than without."""

    @property
    def individual_gain(self) -> float:
        """The percent by which individual coupons earn more than uniform ones."""
        return float(self.ways.set_index("Targeting")[GAIN]["Individual"])

    @property
    def pays(self) -> bool:
        """Whether the listed households together bring more profit with the coupon than without."""
        return bool(self.households["Expected gain"].sum() > 0)


def targeting(
    demand: HouseholdDemand,
    weekly: WeeklyDemand,
    everyone: Households,
    coupon: Coupon,
    own: Collection[str],
) -> Targeting:
    if not all(0 < percent <= 100 for percent in (coupon.price_off, coupon.reach, coupon.margin)):
        raise InputError("A coupon's discount, reach and margin lie above 0% and up to 100%.")
    panel, at = weekly.panel, weekly.panel.assortment.skus.index(coupon.sku)
    rows, chances = np.arange(len(everyone.codes)), _chances_a_week(demand, weekly, everyone)
    cost = weekly.usual.price[0] * (1 - coupon.margin / 100)
    counted = np.isin(panel.assortment.skus, [*own, coupon.sku])
    packs, profit = [], []
    for price_off in (0.0, coupon.price_off):
        shelf = weekly.shelf({coupon.sku: Change(price_off=price_off)})
        bought = chances[:, np.newaxis] * demand.per_trip(rows, shelf, 0 * rows)
        packs.append(bought[:, at])
        profit.append(bought @ ((shelf.price[0] - cost) * counted))
    gain, reachable = profit[1] - profit[0], np.flatnonzero(chances)
    purchases = everyone.counts(panel, np.ones(len(panel.chosen))).sum(axis=1)
    given = allocations(gain, reachable, purchases, everyone, coupon.reach)
    ways = pd.DataFrame({"Targeting": list(given)})
    for title, (without, with_it) in {"Packs": packs, "Profit": profit}.items():
        ways[title] = without.sum() + np.array(list(given.values())) @ (with_it - without)
    uniform = ways["Profit"].iloc[list(given).index(UNIFORM)]
    ways[GAIN] = 100 * (ways["Profit"] - uniform) / (abs(uniform) or np.nan)
    chosen = np.flatnonzero(given["Individual"])
    best = chosen[np.argsort(-gain[chosen], kind="stable")]
    listed = {
        "Household": everyone.codes[best],
        "Packs without": packs[0][best],
        "Packs with the coupon": packs[1][best],
        "Expected gain": gain[best],
    }
    return Targeting(ways, pd.DataFrame(listed), int((gain[best] > 0).sum()))


def allocations(
    gain: Floats, reachable: Ints, purchases: Floats, everyone: Households, reach: float
) -> dict[str, Floats]:
    """Return each household's chance of a coupon, by the name of the way to hand them out.

    `gain` is what a coupon is expected to add to each household's profit, and `purchases` how often
    it bought from the category. `reach` percent of the `reachable` households get one.
    """
    coupons = max(round(len(reachable) * reach / 100), 1)
    groups = {
        UNIFORM: 0 * reachable,
        "Behavioural": groups_of(pd.Series(purchases[reachable])),
        "Demographic": _demographic_groups(everyone, reachable),
        "Individual": np.arange(len(reachable)),
    }
    if not everyone.traits:
        del groups["Demographic"]
    given = {way: np.zeros(len(gain)) for way in ("No coupon", *groups)}
    for way, group in groups.items():
        given[way][reachable] = _handed_out(group, gain[reachable], coupons)
    return given


def _chances_a_week(demand: HouseholdDemand, weekly: WeeklyDemand, everyone: Households) -> Floats:
    """Return the packs a week that each household would buy if it never skipped the category."""
    if demand.incidence is None:
        return np.bincount(demand.buyers, weekly.units, len(everyone.codes)).astype(float)
    trips = np.bincount(everyone.trip_row, minlength=len(everyone.codes))
    rows = np.arange(len(trips))
    purchases = trips @ demand.per_trip(rows, weekly.usual, 0 * rows).sum(axis=1)
    # Scaled so that a usual week has the volume that it has in a scenario.
    return np.asarray(trips * weekly.units.sum() / purchases)


def _demographic_groups(everyone: Households, rows: Ints) -> Ints:
    """Group the households by each demographic in turn, wherever a group stays large enough."""
    group = 0 * rows
    for trait in everyone.traits:
        finer = np.unique(group * (trait.max() + 1) + trait[rows], return_inverse=True)[1]
        enough = np.bincount(finer)[finer] >= FEWEST_IN_GROUP
        group = np.unique(np.where(enough, finer, -1 - group), return_inverse=True)[1]
    return group


def _handed_out(group: Ints, gain: Floats, coupons: int) -> Floats:
    """Return each household's chance of a coupon, if groups are served in order of mean gain."""
    size = np.bincount(group)
    order = np.argsort(-np.bincount(group, gain) / size, kind="stable")
    before = np.empty(len(size))
    before[order] = np.cumsum(size[order]) - size[order]
    return np.asarray(((coupons - before) / size).clip(0, 1)[group])
