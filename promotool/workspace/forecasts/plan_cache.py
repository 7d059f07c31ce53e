"""A retailer's plans, kept between clicks and patched with what the change log shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from promotool.domain.planning import PlanningData
from promotool.store import Store
from promotool.store.actuals import coverage
from promotool.store.change_log import changes
from promotool.store.forecasts import plans, summaries
from promotool.store.master_data import catalogue
from promotool.store.planning import overrides


def read_plans(
    store: Store,
    retailers: Sequence[str],
    shared: PlanningData | None = None,
    *,
    drafts_count: bool = False,
) -> PlanningData:
    """Everything but series and volumes. `shared` has what is the same at every retailer."""
    with store.reading():
        return replace(
            shared or _shared(store),
            lines=plans.lines(store, retailers, drafts_count=drafts_count),
            edits=plans.edits(store, retailers),
            coverage=coverage.counts(store, retailers),
            preloads=plans.preloads(store, retailers),
            overrides=overrides.at(store, retailers),
            listings=plans.listings(store, retailers),
            adjustments=plans.adjustments(store, retailers),
        )


def _shared(store: Store) -> PlanningData:
    return PlanningData(
        products=catalogue.products(store).drop(columns="attributes"),
        exclusions=plans.exclusions(store),
        events=plans.events(store),
        pairs=plans.pairs(store),
        loading=plans.loading(store),
        settings=catalogue.settings(store),
        history_end=coverage.history_end(store),
    )


@dataclass(frozen=True)
class _Entry:
    as_of: int
    data: PlanningData


class PlanCache:
    """Gives the very same object, and the same frames in it, for as long as they hold."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._foundation: object = None
        self._shared = PlanningData()
        self._history_end: tuple[object, int | None] = None, None
        self._entries: dict[str, _Entry] = {}

    def at(self, retailer: str) -> PlanningData:
        store = self._store
        with store.reading():
            self._check_foundation()
            if entry := self._entries.get(retailer):
                data = self._patched(retailer, entry)
            else:
                data = read_plans(store, [retailer], self._shared)
            self._entries[retailer] = _Entry(changes.last_action(store), data)
        return data

    @property
    def products(self) -> pd.DataFrame:
        with self._store.reading():
            self._check_foundation()
        return self._shared.products

    @property
    def history_end(self) -> int | None:
        """Without reading the products, which a first look at the file does not need."""
        foundation = self._current_foundation()
        if foundation != self._history_end[0]:
            self._history_end = foundation, coverage.history_end(self._store)
        return self._history_end[1]

    def read_ahead(self) -> bool:
        """Read one more retailer before it is asked for, if any is left. Waits for no lock."""
        with self._store.if_possible(), self._store.reading():
            self._check_foundation()
            for retailer in catalogue.retailers(self._store).keys() - self._entries.keys():
                self.at(retailer)
                return True
        return False

    def _current_foundation(self) -> object:
        # What was read inside a transaction that then failed never came to be.
        return summaries.foundation(self._store), self._store.failed_transactions

    def _check_foundation(self) -> None:
        foundation = self._current_foundation()
        if foundation != self._foundation:
            self._foundation, self._shared, self._entries = foundation, _shared(self._store), {}

    def _patched(self, retailer: str, entry: _Entry) -> PlanningData:
        data, touched = entry.data, changes.plans_touched_since(self._store, entry.as_of)
        if "edits" in touched or "promotions" in touched:
            data = replace(data, edits=plans.edits(self._store, [retailer]))
        if overrides.TABLE in touched:
            data = replace(data, overrides=overrides.at(self._store, [retailer]))
        if promo_ids := touched.get("promotions", []) + touched.get("lines", []):
            kept = data.lines[~data.lines["promo_id"].isin(promo_ids)]
            fresh = plans.lines(self._store, [retailer], promo_ids=promo_ids)
            data = replace(data, lines=pd.concat([kept, fresh], ignore_index=True))
        return data
