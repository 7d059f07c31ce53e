"""Each retailer's plans are kept between clicks, and only what was touched is read again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from promotool.domain.packaging.packs import Packs
from promotool.domain.planning import PlanningData
from promotool.history.units import retailers_in_cases
from promotool.store import Store
from promotool.store.actuals import coverage, volumes
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Cached, News, Revision, Topic
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue, components
from promotool.store.planning import overrides


def read_plans(
    store: Store,
    retailers: Sequence[str],
    shared: PlanningData | None = None,
    *,
    drafts_count: plans.Drafts = False,
) -> PlanningData:
    """Read all that the engine needs for these retailers, except their series and volumes.

    `shared` holds what is the same at every retailer, if that has been read already.
    """
    with store.reading():
        return replace(
            shared or _read_shared(store),
            lines=plans.lines(store, retailers, drafts_count=drafts_count),
            edits=plans.edits(store, retailers),
            coverage=coverage.counts(store, retailers),
            preloads=plans.preloads(store, retailers),
            overrides=overrides.at(store, retailers),
            listings=plans.listings(store, retailers),
            adjustments=plans.adjustments(store, retailers),
        )


def _read_shared(store: Store) -> PlanningData:
    settings = catalogue.settings(store)
    evidence = partial(volumes.shipped_per_sold, store)
    held = components.frame(store)
    return PlanningData(
        products=Packs.of(held).completed(catalogue.products(store).drop(columns="attributes")),
        components=held,
        exclusions=plans.exclusions(store),
        events=plans.events(store),
        pairs=plans.pairs(store),
        loading=plans.loading(store),
        prices=plans.prices(store),
        settings=settings,
        in_cases=retailers_in_cases(settings.shipment_unit, catalogue.retailers(store), evidence),
        history_end=coverage.history_end(store),
    )


@dataclass(frozen=True)
class _Plans:
    """The data that all retailers share, and the plans of those that have been asked for."""

    shared: PlanningData
    by_retailer: dict[str, tuple[Revision, PlanningData]] = field(default_factory=dict)


class PlanCache:
    def __init__(self, store: Store) -> None:
        self._store = store
        topics = [Topic.COMMON_DATA]
        self._plans = Cached(store, topics, lambda: _Plans(_read_shared(store)))
        # It is kept apart because a first look at the file needs it, but not the products.
        self._history_end = Cached(store, topics, lambda: coverage.history_end(store))

    def at(self, retailer: str) -> PlanningData:
        """Return a retailer's plans as the file has them now."""
        store = self._store
        with store.reading():
            kept = self._plans.get()
            seen, data = kept.by_retailer.get(retailer, (freshness.NEVER_READ, kept.shared))
            news = freshness.since(store, seen)
            if news.concerns([Topic.COMMON_DATA]):
                data = read_plans(store, [retailer], kept.shared)
            else:
                data = self._patched(data, retailer, news)
            kept.by_retailer[retailer] = news.revision, data
        return data

    @property
    def shared(self) -> PlanningData:
        """What all retailers share, such as the products and the prices."""
        return self._plans.get().shared

    @property
    def products(self) -> pd.DataFrame:
        return self._plans.get().shared.products

    @property
    def in_cases(self) -> frozenset[str]:
        """The retailers whose shipments the file holds in cases."""
        return self._plans.get().shared.in_cases or frozenset()

    @property
    def history_end(self) -> int | None:
        return self._history_end.get()

    def read_ahead(self) -> bool:
        """Read one more retailer before it is asked for, and say whether one was left.

        This never waits for a lock.
        """
        with self._store.if_possible(), self._store.reading():
            unread = catalogue.retailers(self._store).keys() - self._plans.get().by_retailer.keys()
            if unread:
                self.at(unread.pop())
                return True
        return False

    def _patched(self, data: PlanningData, retailer: str, news: News) -> PlanningData:
        # A promotion that moves to another retailer takes its edits along.
        if news.concerns([Topic.EDITS, Topic.PROMOTIONS], retailer):
            data = replace(data, edits=plans.edits(self._store, [retailer]))
        if news.concerns([Topic.OVERRIDES], retailer):
            data = replace(data, overrides=overrides.at(self._store, [retailer]))
        if promo_ids := sorted(news.promotions([Topic.PROMOTIONS], retailer)):
            kept = data.lines[~data.lines["promo_id"].isin(promo_ids)]
            fresh = plans.lines(self._store, [retailer], promo_ids=promo_ids)
            data = replace(data, lines=pd.concat([kept, fresh], ignore_index=True))
        return data
