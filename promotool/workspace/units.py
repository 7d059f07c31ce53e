"""Conversions of the file's volumes to consumer units, cases, content and money."""

import numpy as np

from promotool.domain.units import Conversion, Unit
from promotool.history.units import are_cases
from promotool.store.actuals import volumes
from promotool.store.change_log.freshness import Cached, Topic
from promotool.store.master_data import catalogue

from .forecasts.forecaster import Forecaster

_NONE = Conversion()


class Units:
    """Gives the very same conversion for as long as it holds."""

    def __init__(self, forecaster: Forecaster) -> None:
        self._forecaster, self._store = forecaster, forecaster.store
        self._known: Cached[tuple[frozenset[str], dict[Unit, Conversion]]] = Cached(
            self._store, [Topic.COMMON_DATA, Topic.MODEL], lambda: (self._find_in_cases(), {})
        )
        """The retailers that ship in cases, and the conversions that have been asked for."""

    def conversion(self, unit: Unit) -> Conversion:
        if not unit:
            return _NONE
        with self._store.reading():
            in_cases, conversions = self._known.get()
            if unit not in conversions:
                products = self._forecaster.plans.products
                conversions[unit] = Conversion.to(unit, products, in_cases, self.currency)
        return conversions[unit]

    @property
    def currency(self) -> str:
        return catalogue.settings(self._store).currency

    @property
    def in_cases(self) -> frozenset[str]:
        """The retailers whose shipments the file holds in cases."""
        return self._known.get()[0]

    def read_ahead(self) -> bool:
        """Find the retailers' units before they are asked for, if need be. Waits for no lock."""
        with self._store.if_possible(), self._store.reading():
            return self._known.renew()
        return False

    def _find_in_cases(self) -> frozenset[str]:
        """As the settings say, or as sales show. A retailer without both goes with the rest."""
        store = self._store
        retailers, told = list(catalogue.retailers(store)), catalogue.settings(store).shipment_unit
        shown = {}
        for retailer in retailers if not told else ():
            skus = volumes.shipped_per_sold(store, retailer)
            ratios, packs = (skus[name].to_numpy() for name in ("ratio", "case_pack"))
            if (known := ratios > 0).any():
                shown[retailer] = are_cases(ratios[known], packs[known])
        usual = told == Unit.CASES or bool(shown and np.mean(list(shown.values())) > 0.5)
        found = {retailer for retailer in retailers if shown.get(retailer, usual)}
        shipping = {retailer for retailer in found if volumes.has_shipments(store, retailer)}
        # Sales alone are forecast in consumer units, until a model has learnt the others' unit.
        learnt = found != shipping and shipping and not self._forecaster.model.is_starter
        return frozenset(found if learnt else shipping)
