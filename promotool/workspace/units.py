"""Conversions of the file's volumes to consumer units, cases, content and money."""

from dataclasses import replace

from promotool.domain.units import UNIT_NAMES, Conversion, Unit
from promotool.store.change_log.freshness import Cached, Topic
from promotool.store.master_data import catalogue

from .forecasts.forecaster import Forecaster

_NONE = Conversion()


class Units:
    """Hands out conversions. It gives the very same object for as long as that holds."""

    def __init__(self, forecaster: Forecaster) -> None:
        self._forecaster, self._store = forecaster, forecaster.store
        self._conversions: Cached[dict[Unit, Conversion]] = Cached(
            self._store, [Topic.COMMON_DATA], dict
        )

    def conversion(self, unit: Unit) -> Conversion:
        if not unit:
            return _NONE
        with self._store.reading():
            conversions = self._conversions.get()
            if unit not in conversions:
                shared = self._forecaster.plans.shared
                conversions[unit] = Conversion.to(
                    unit,
                    shared.products,
                    self.in_cases,
                    self.currency,
                    shared.prices,
                    shared.components,
                )
        return conversions[unit]

    def addable(self, unit: Unit) -> Conversion:
        """Return the conversion for totals, which adds neither cases nor displays to units."""
        if unit or self.are_mixed:
            return self.conversion(unit or Unit.UNITS).as_articles
        if not self.has_packs:
            return _NONE
        if self.in_cases:
            return self.conversion(Unit.CASES).as_articles
        conversions = self._conversions.get()
        if unit not in conversions:
            conversions[unit] = replace(self.conversion(Unit.UNITS), label=_NONE.label).as_articles
        return conversions[unit]

    def of_shipments(self, unit: Unit) -> Conversion:
        """Return the conversion for sums of shipments, which says so if those are all in cases."""
        addable = self.addable(unit)
        is_in_cases = not addable.unit and self.in_cases
        return replace(addable, label=UNIT_NAMES[Unit.CASES]) if is_in_cases else addable

    @property
    def are_mixed(self) -> bool:
        """Whether the file holds some retailers' shipments in cases, and others' in units."""
        in_cases = self.in_cases
        return bool(in_cases) and not in_cases.issuperset(catalogue.retailers(self._store))

    @property
    def has_packs(self) -> bool:
        """Whether the file knows of any display or mixed pack."""
        return not self._forecaster.plans.shared.components.empty

    @property
    def currency(self) -> str:
        return catalogue.settings(self._store).currency

    @property
    def in_cases(self) -> frozenset[str]:
        """The retailers whose shipments the file holds in cases."""
        return self._forecaster.plans.in_cases
