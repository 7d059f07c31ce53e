"""Hands the engine the model in use and the part of the file that a question needs."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from promotool.domain.planning import CUSTOM, SERIES, PlanningData, complete
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import Line, Promotion
from promotool.domain.weeks import QUARTER, day_numbers, week_of
from promotool.forecast import AppliedModel, Forecast, Model, related_skus, starter_model
from promotool.history import History
from promotool.store import Store
from promotool.store.actuals import volumes
from promotool.store.change_log import freshness
from promotool.store.change_log.freshness import Cached, Revision, Topic
from promotool.store.forecasts import models
from promotool.store.forecasts.plans import Drafts
from promotool.store.master_data import catalogue

from .plan_cache import PlanCache, read_plans

Series = tuple[str, str]

_NOT_EDITS = [topic for topic in freshness.FORECAST_INPUTS if topic is not Topic.EDITS]
"""A change in one of these topics takes a whole new forecast."""
_SERIES_PER_BATCH = 2_000
"""Work on the whole file takes this many series at a time, which bounds its memory."""


@dataclass(frozen=True)
class Outlook:
    """A forecast, with the model and the data that gave it."""

    model: Model
    data: PlanningData
    forecast: Forecast
    revision: Revision = freshness.NEVER_READ
    applied: AppliedModel | None = None
    """This has the baselines, which serve again after an edit."""


class Forecaster:
    """Reads in short transactions, and forecasts outside them, so that no colleague waits."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.plans = PlanCache(store)
        self.totals_can_wait = False
        """A window sets this while it shows live figures, and stores the totals at a pause."""
        self.unstored: list[str] = []
        """The stored totals of these promotions lag behind this workspace's own actions."""
        self._model = Cached(store, [Topic.MODEL], self._read_model)
        self._latest: dict[str, Outlook] = {}
        """This holds two promotions: the one on show, and the one that is likely to be opened."""

    @property
    def model(self) -> Model:
        return self._model.get()

    def _read_model(self) -> Model:
        model_id = models.id_in_use(self.store)
        return Model.from_json(models.body(self.store, model_id)) if model_id else starter_model()

    def with_history(
        self, data: PlanningData, series: Sequence[Series], progress: Progress = SILENT
    ) -> PlanningData:
        return replace(
            data,
            series=pd.DataFrame(series, columns=SERIES, dtype=object),
            sales=volumes.read(self.store, "sales", series, progress.part(0, 0.5)),
            shipments=volumes.read(self.store, "shipments", series, progress.part(0.5, 1)),
        )

    def whole_file(self, progress: Progress) -> PlanningData:
        retailers = list(catalogue.retailers(self.store))
        series = [key for retailer in retailers for key in volumes.series(self.store, retailer)]
        return self.with_history(read_plans(self.store, retailers), series, progress)

    def batches(
        self,
        progress: Progress,
        retailers: Sequence[str] = (),
        *,
        drafts_count: Drafts = False,
    ) -> Iterator[PlanningData]:
        """Yield the data of these retailers, or of all, a few whole retailers at a time.

        The Drafts of `drafts_count` count as if they were Final.
        """
        waiting = list(retailers or catalogue.retailers(self.store))
        total = len(waiting)
        while waiting:
            begun = 1 - len(waiting) / total
            taken: list[str] = []
            series: list[Series] = []
            while waiting and len(series) < _SERIES_PER_BATCH:
                taken.append(waiting.pop(0))
                series += volumes.series(self.store, taken[-1])
            data = read_plans(self.store, taken, drafts_count=drafts_count)
            yield self.with_history(data, series, progress.part(begun, 1 - len(waiting) / total))

    def outlook(self, promotion: Promotion) -> Outlook:
        """Forecast a saved promotion's SKUs and their victims, from their first history on."""
        return self.prepare(promotion)()

    def prepare(self, promotion: Promotion) -> Callable[[], Outlook]:
        """Read what `outlook` needs, and return a function that gives it without reading more.

        A caller can so read more in the same transaction, and forecast once that has ended.
        """
        promo_id = promotion.promo_id
        with self.store.reading():
            kept = self._latest.get(promo_id)
            if kept and self.is_fresh(kept, promotion.retailer):
                return lambda: self._keep(promo_id, kept)
            data = self.plans.at(promotion.retailer)
            if promotion.status == "Deleted":
                data = _with_variants(data, promo_id, [promotion])
            is_only_edited = kept and not self._changed(kept, promotion.retailer, _NOT_EDITS)
            run = self._prepare(data, [promotion], kept if is_only_edited else None)
        return lambda: self._keep(promo_id, run())

    def is_fresh(self, outlook: Outlook, retailer: str) -> bool:
        return not self._changed(outlook, retailer, freshness.FORECAST_INPUTS)

    def _changed(self, outlook: Outlook, retailer: str, topics: Collection[Topic]) -> bool:
        return freshness.since(self.store, outlook.revision).concerns(topics, retailer)

    def _keep(self, promo_id: str, outlook: Outlook) -> Outlook:
        self._latest.pop(promo_id, None)
        self._latest = dict([*list(self._latest.items())[-1:], (promo_id, outlook)])
        return outlook

    def trial(self, instead_of: str, variants: Sequence[Promotion]) -> Outlook:
        """Forecast unsaved variants at one retailer, each as if it alone were to run.

        They need ids that differ from each other.
        """
        with self.store.reading():
            data = _with_variants(self.plans.at(variants[0].retailer), instead_of, variants)
            run = self._prepare(data, variants)
        return run()

    def _prepare(
        self, data: PlanningData, promotions: Sequence[Promotion], earlier: Outlook | None = None
    ) -> Callable[[], Outlook]:
        """Read the history. An `earlier` outlook, from which only edits differ, spares that."""
        model, retailer = self.model, promotions[0].retailer
        skus = {line.sku for promotion in promotions for line in promotion.lines}
        edits, promo_ids = data.edits, [promotion.promo_id for promotion in promotions]
        skus |= set(edits["sku"].to_numpy()[edits["promo_id"].isin(promo_ids).to_numpy()])
        needed = sorted(related_skus(model, data, retailer, skus))
        revision = freshness.revision(self.store)
        if earlier and earlier.data.series["sku"].tolist() == needed:
            return lambda: _with_edits(earlier, edits, revision)
        data = self.with_history(data, [(retailer, sku) for sku in needed])
        history = [int(v["week"].min()) for v in (data.sales, data.shipments) if len(v)]
        loading = [week_of(day) for p in promotions for day in p.loading_dates or ()]
        first = min([promotion.week - QUARTER for promotion in promotions] + history + loading)
        last = max([week_of(promotion.end) for promotion in promotions] + loading) + QUARTER

        def run() -> Outlook:
            applied = AppliedModel.of(model, History.of(data))
            return Outlook(model, data, applied.forecast(range(first, last + 1)), revision, applied)

        return run


def _with_edits(outlook: Outlook, edits: pd.DataFrame, revision: Revision) -> Outlook:
    assert outlook.applied
    again = outlook.applied.forecast(outlook.forecast.weeks, edits=edits)
    return replace(
        outlook, data=replace(outlook.data, edits=edits), forecast=again, revision=revision
    )


def _with_variants(
    data: PlanningData, instead_of: str, variants: Sequence[Promotion]
) -> PlanningData:
    others = data.lines[data.lines["promo_id"] != instead_of]
    return replace(data, lines=pd.concat([others, _as_lines(variants)], ignore_index=True))


def _as_lines(promotions: Sequence[Promotion]) -> pd.DataFrame:
    rows = [
        {
            "promo_id": promotion.promo_id,
            "retailer": promotion.retailer,
            "sku": line.sku,
            "start": int(day_numbers(promotion.start)),
            "end": int(day_numbers(promotion.end)),
            **_loading_days(promotion, line),
            **line.values,
            **{CUSTOM + name: value for name, value in line.custom.items()},
        }
        for promotion in promotions
        for line in promotion.lines
    ]
    return complete("lines", pd.DataFrame(rows, dtype=object))


def _loading_days(promotion: Promotion, line: Line) -> dict[str, int]:
    if not line.loading:
        return {}
    first, last = day_numbers(line.loading.dates(promotion.start)).tolist()
    return {"load_start": first, "load_end": last}
