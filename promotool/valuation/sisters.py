"""The margin that is lost with each unit that a promotion takes from the rest of its category."""

import numpy as np

from promotool.domain.arrays import Floats, Ints, Texts, filled, join, matching_rows, ratio, totals
from promotool.domain.money.prices import Prices
from promotool.domain.planning import SERIES, PlanningData
from promotool.forecast import Model


def unit_margins(
    model: Model, data: PlanningData, series: tuple[Texts, Texts], day: Ints
) -> Floats:
    """Return the mean margin of each series' sisters on a day, by their usual sales.

    Sisters without a price or a cost are left out, and with none left it is NaN.
    """
    sisters = {name: values.to_numpy() for name, values in model.sisters().items()}
    shelves = matching_rows(sisters, sisters, ["retailer", "category"])
    own = matching_rows(dict(zip(SERIES, series, strict=True)), sisters, SERIES)
    shelf = _shelves(data, series, sisters)

    # A category is priced once for all the days between two changes of any price.
    changes = np.unique([*data.prices["start"], *(data.prices["end"].dropna() + 1)])
    keys = (shelf + 1) * (len(changes) + 1) + np.searchsorted(changes, day, "right")
    _, first, case = np.unique(keys, return_index=True, return_inverse=True)
    of_case, sister = join(shelf[first], shelves)

    def weighed(rows: Ints, days: Ints) -> Floats:
        """Return the weight times the margin of these sisters, and the weight of the priced."""
        whose = sisters["retailer"][rows], sisters["sku"][rows]
        margin = Prices.of(data, whose, (days, days)).unit_margin
        weight = sisters["weight"][rows]
        return np.array([filled(margin) * weight, ~np.isnan(margin) * weight])

    every = weighed(sister, day[first][of_case])
    sums = np.array([totals(of_case, part, len(first))[case] for part in every])
    among = (own >= 0) & (np.append(shelves, -1)[own] == shelf)
    sums[:, among] -= weighed(own[among], day[among])
    return ratio(sums[0], sums[1].round(6))


def _shelves(
    data: PlanningData, series: tuple[Texts, Texts], sisters: dict[str, np.ndarray]
) -> Ints:
    """Return a row of the sisters with each series' retailer and category, or -1."""
    product = matching_rows({"sku": series[1]}, data.products, ["sku"])
    category = np.append(data.products["category"].fillna("").to_numpy(object), "")[product]
    wanted = {"retailer": series[0], "category": category}
    return matching_rows(wanted, sisters, list(wanted))
