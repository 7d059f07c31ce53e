"""Estimates a promotion's rebate, fixed cost and other drivers from the SKU's earlier ones."""

from collections.abc import Mapping, Sequence
from itertools import chain
from math import isnan, nan
from statistics import median

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats
from promotool.domain.money.economics import rebate_at
from promotool.domain.offers.drivers import SWITCHES, promo_price_at
from promotool.domain.planning import CUSTOM
from promotool.domain.promotions import Value
from promotool.domain.schema import LEAFLETS, LOADING_DATES, SHIPPED

from .habits import Run, most_usual
from .request import Support

LOADING = [column.name for column in LOADING_DATES]
"""The columns of a line that hold its first and its last loading day."""
_LATEST = 8
"""Terms are renegotiated, so only so many of a SKU's latest promotions count."""
_ENOUGH_OF_ITS_OWN = 3
"""With so many promotions with the same support, a SKU's own median fixed cost is used."""
_ROUNDS = 5
"""The SKUs' scales and the retailer's fees are fitted in turn, so many times."""
_KEPT_AS_USUAL = tuple(name for name in SWITCHES if name not in Support._fields)
"""The switches that the optimizer does not choose, such as TV."""


class Terms:
    def __init__(
        self, runs: Mapping[str, Sequence[Run]], shelf_prices: Mapping[str, float]
    ) -> None:
        self._runs, self._shelf_prices = runs, shelf_prices
        self._with_cost = {sku: _with_fixed_cost(earlier) for sku, earlier in runs.items()}
        self._scales, self._fees = _fit_fixed_costs(self._with_cost)
        self._usual: dict[str, dict[str, Value]] = {}
        by_depth: dict[float, list[str]] = {}
        for run in chain.from_iterable(runs.values()):
            if isinstance(run["mechanism"], str):
                by_depth.setdefault(run["depth"], []).append(run["mechanism"])
        self._mechanisms = {depth: most_usual(names)[0] for depth, names in by_depth.items()}

    def has_rebate(self, sku: str) -> bool:
        return any(not isnan(run["rebate"]) for run in self._runs[sku])

    def has_fixed_cost(self, sku: str) -> bool:
        return bool(self._with_cost[sku])

    def line(self, sku: str, depth: float, support: Support) -> dict[str, Value]:
        """Return the drivers and terms of a line. The rebate is NaN if it cannot be known.

        Loading dates are in days from the promotion's start.
        """
        usual = self._usual_drivers(sku)
        regular = usual["regular_price"]
        drivers = usual | support._asdict()
        return drivers | {
            "price_off": depth or None,
            "promo_price": promo_price_at(float(regular), depth) if regular else None,
            "mechanism": self._mechanisms.get(depth),
            "rebate": self._rebate(sku, depth),
            "fixed_cost": self._fixed_cost(sku, support, drivers),
        }

    def _rebate(self, sku: str, depth: float) -> float:
        basis = self._usual_drivers(sku).get("rebate_on")
        scaled = (
            rebate_at(depth, run["depth"], run["rebate"])
            for run in self._runs[sku]
            if not isnan(run["rebate"])
            and bool(run["depth"]) == bool(depth)
            and (run["rebate_on"] == SHIPPED) == (basis == SHIPPED)
        )
        known = [rebate for rebate in scaled if rebate is not None][-_LATEST:]
        return round(median(known), 4) if known else nan

    def _fixed_cost(self, sku: str, support: Support, drivers: Mapping[str, Value]) -> float:
        same = [run["fixed_cost"] for run in self._with_cost[sku] if run["support"] == support]
        if len(same) >= _ENOUGH_OF_ITS_OWN:
            return round(float(median(same[-_LATEST:])), 2)
        return round(self._scales.get(sku, 0.0) * float(_services(drivers) @ self._fees), 2)

    def _usual_drivers(self, sku: str) -> dict[str, Value]:
        """Return the SKU's usual values of the drivers that the optimizer does not choose."""
        if sku not in self._usual:
            runs = self._runs[sku][-_LATEST:]
            names = [*_KEPT_AS_USUAL, *(name for name in runs[0] if name.startswith(CUSTOM))]
            usual = {
                name: most_usual([None if pd.isna(run[name]) else run[name] for run in runs])[0]
                for name in names
            }
            prices = [run["regular_price"] for run in runs if run["regular_price"] > 0]
            regular = self._shelf_prices.get(sku, prices[-1]) if prices else None
            self._usual[sku] = usual | {"regular_price": regular} | _off_invoice(self._runs[sku])
        return self._usual[sku]


def _off_invoice(runs: Sequence[Run]) -> dict[str, Value]:
    """Return the basis and the usual loading days, if the rebate is usually paid on shipments."""
    latest = [run for run in runs if not isnan(run["rebate"])][-_LATEST:]
    if most_usual([run["rebate_on"] == SHIPPED for run in latest]) != [True]:
        return {}
    days = [
        tuple(None if isnan(run[name]) else run[name] - run["start"] for name in LOADING)
        for run in latest
        if run["rebate_on"] == SHIPPED
    ]
    return {"rebate_on": SHIPPED, **dict(zip(LOADING, most_usual(days)[0], strict=True))}


def _with_fixed_cost(runs: Sequence[Run]) -> list[Run]:
    """Return the runs with a known fixed cost: those of the usual length, if there are any."""
    known = [run for run in runs if not isnan(run["fixed_cost"])]
    days = most_usual([run["days"] for run in runs])[0]
    return [run for run in known if run["days"] == days] or known


def _services(drivers: Mapping[str, object]) -> Floats:
    """Return 1 for the promotion itself, and 1 or 0 for each leaflet page and each switch."""
    pages = (drivers["leaflet"] == page for page in LEAFLETS[1:])
    return np.array([True, *pages, *(drivers[name] == 1 for name in SWITCHES)], float)


def _fit_fixed_costs(with_cost: Mapping[str, Sequence[Run]]) -> tuple[dict[str, float], Floats]:
    """Return each SKU's scale and the retailer's fees, by non-negative least squares.

    The fixed cost is the scale times the sum of the fees for a promotion's services. One
    promotion's cost says little, and an optimizer would seek out those that happened to be cheap.
    """
    from scipy.optimize import nnls

    skus = [sku for sku, runs in with_cost.items() if any(run["fixed_cost"] for run in runs)]
    fees = np.zeros(len(LEAFLETS) + len(SWITCHES))
    if not skus:
        return {}, fees
    owner = np.repeat(np.arange(len(skus)), [len(with_cost[sku]) for sku in skus])
    services = np.array([_services(run) for sku in skus for run in with_cost[sku]])
    cost = np.array([run["fixed_cost"] for sku in skus for run in with_cost[sku]])
    scales = np.bincount(owner, cost) / np.bincount(owner)
    for _ in range(_ROUNDS):
        fees = nnls(services, cost / scales[owner])[0]
        scales = np.bincount(owner, cost) / np.bincount(owner, services @ fees).clip(min=1e-9)
    return dict(zip(skus, scales.tolist(), strict=True)), fees
