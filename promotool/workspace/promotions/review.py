"""A promotion and its SKUs with the figures that a planner reviews."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool import valuation
from promotool.domain.arrays import filled, ratio
from promotool.domain.errors import InputError
from promotool.domain.loading_dates import Basis
from promotool.domain.planning import EVERY, FRAMES
from promotool.domain.promotions import Edit, Line, Promotion
from promotool.domain.units import Conversion
from promotool.domain.weeks import monday, week_of
from promotool.forecast import Explanation
from promotool.forecast.results import series_text
from promotool.store.planning import promotions

from ..forecasts.forecaster import Outlook
from ..listings_and_adjustments import marks
from ..listings_and_adjustments.marks import Mark
from ..open_file import Workspace

Weekly = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class SkuPlan:
    """One SKU in one promotion. Weekly figures run over the promotion's `weeks`."""

    sku: str
    description: str
    line: Line | None
    """This is None for a SKU that the promotion only cannibalizes."""
    totals: Mapping[str, Any]
    """This is its row of `Forecast.lines`, with `consumer_latest` and `shipped_per_lift`."""
    basis: str
    edits: Mapping[int, Edit]
    """The keys are offsets from week n."""
    series: Mapping[str, Weekly]
    """This is its row of each of `Forecast.volumes`, over all the weeks of the forecast."""
    baseline: Weekly
    model: Weekly
    dp: Weekly
    """This is what was shipped where that is known, and else the DP forecast."""
    consumer: Weekly
    others: Weekly
    """The other Final promotions add this, in the weeks that have not shipped."""
    erp: Weekly
    """This is the week's total: what was shipped, or else what the ERP gets."""
    stock: Weekly = field(default_factory=lambda: np.zeros(1))
    """This corrects for what the retailer has in stock. `model` and `dp` include it."""
    state: Mapping[str, Any] = field(default_factory=dict)
    """This is its row of `Forecast.series`."""
    factor: float = 1.0
    """This converts `edits`, which are in the shipments' unit, to the unit of its other figures."""
    effect: Weekly = field(default_factory=lambda: np.zeros(1))
    """This is the promotion's own part in `dp`."""
    sales_factor: float = 1.0
    """This converts consumer units, such as the account manager's, to the unit of its figures."""

    @property
    def without_promotion(self) -> Weekly:
        """Return the shipments that this promotion's effect is added to."""
        return self.dp - self.effect

    @property
    def incremental(self) -> float:
        """Return what the promotion has added so far, plus what it is still to add."""
        return float(self.totals["latest_incremental"])

    @property
    def why_state(self) -> str:
        return series_text.why(self.state)

    @property
    def dp_consumer(self) -> float:
        """Return what shoppers buy: as sold so far, and else as forecast with the edits."""
        return float(self.totals["consumer_latest"])

    @property
    def volume_per_lift(self) -> float:
        """Return the shipments that one point of lift factor is worth."""
        return float(self.totals["shipped_per_lift"] * self.factor)

    @property
    def lift_without_effect(self) -> float:
        """Return the lift factor at which the promotion adds no shipments, net of its dip."""
        return self.lift_factor - float(ratio(self.incremental, self.volume_per_lift, 0.0))

    @property
    def lift_factor(self) -> float:
        """Return `dp_consumer` as a multiple of the baseline."""
        return float(ratio(self.dp_consumer, self.totals["consumer_baseline"]))


@dataclass(frozen=True)
class PromotionPlan:
    promotion: Promotion
    weeks: range
    skus: tuple[SkuPlan, ...]
    """The promoted SKUs come first, and then the cannibalized ones."""
    outlook: Outlook
    first_open_week: int = 0
    """The weeks before this one are over, whether or not their actuals are in."""
    conversion: Conversion = field(default_factory=Conversion)
    volumes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """These are its `valuation.line_volumes`, which stay in consumer units."""

    @property
    def offsets(self) -> range:
        return range(self.weeks.start - self.promotion.week, self.weeks.stop - self.promotion.week)

    @property
    def promoted(self) -> tuple[SkuPlan, ...]:
        return tuple(sku for sku in self.skus if sku.line)

    @property
    def is_actual(self) -> bool:
        """Whether all its volume is what happened, and no longer a forecast."""
        return bool(self.volumes["is_actual"].to_numpy()[self.volumes["promoted"].to_numpy()].all())

    @property
    def loading_weeks(self) -> range:
        first, last = self.loading_dates
        return range(week_of(first), week_of(last) + 1)

    @property
    def loading_dates(self) -> tuple[date, date]:
        """Return the first and last day of loading, as agreed or else as the model has them."""
        days: list[date] = []
        for sku in self.promoted:
            if sku.line and sku.line.loading:
                days += sku.line.loading.dates(self.promotion.start)
            else:
                first, last = (monday(sku.totals[end]) for end in ("loading_from", "loading_to"))
                days += [first, last + timedelta(days=6)]
        return min(days), max(days)

    @property
    def loading_basis(self) -> Basis:
        """Say whether the `loading_dates` were agreed, or are the model's estimate."""
        lines = self.promotion.lines
        return Basis.of(sum(line.loading is not None for line in lines), len(lines))

    def sku(self, sku: str) -> SkuPlan | None:
        return next((plan for plan in self.skus if plan.sku == sku), None)

    def in_window(self, sku: SkuPlan, volume: str) -> Weekly:
        """Return one of the series' volumes, over the promotion's weeks."""
        return _window(sku.series[volume], self.outlook.forecast.weeks, self.weeks)

    def shipped_weeks(self, sku: SkuPlan) -> NDArray[np.bool_]:
        """Mark the promotion's weeks for which it is known what the SKU shipped."""
        return ~np.isnan(self.in_window(sku, "actual"))

    def open_weeks(self, sku: SkuPlan) -> NDArray[np.bool_]:
        """Mark the promotion's weeks in which something can still be shipped."""
        return ~self.shipped_weeks(sku) & (np.array(self.weeks) >= self.first_open_week)

    def is_overridden(self, sku: SkuPlan) -> bool:
        """Say whether a total that was typed in the demand plan moves one of the SKU's weeks."""
        return bool(np.abs(self.overrides(sku)).max() > 1e-3)

    def overrides(self, sku: SkuPlan) -> Weekly:
        """Return what typed totals add to the SKU's weeks, which is nothing once they ship."""
        return np.where(self.shipped_weeks(sku), 0.0, self.in_window(sku, "override"))

    def preloaded_weeks(self, sku: SkuPlan) -> list[int]:
        orders = self.outlook.data.preloads
        return list(orders["week"].to_numpy()[orders["sku"].to_numpy() == sku.sku])

    def excluded_weeks(self, sku: SkuPlan) -> list[range]:
        table = self.outlook.data.exclusions
        rows = zip(*(table[name].tolist() for name in FRAMES["exclusions"]), strict=True)
        return [
            range(first, last + 1)
            for retailer, code, first, last in rows
            if retailer in (EVERY, self.promotion.retailer) and code in (EVERY, sku.sku)
        ]

    def marks(self, skus: Iterable[SkuPlan]) -> list[Mark]:
        return marks.among(self._marks, ((self.promotion.retailer, sku.sku) for sku in skus))

    @cached_property
    def _marks(self) -> list[Mark]:
        data = self.outlook.data
        if data.listings.empty and data.adjustments.empty:
            return []
        own = data.adjustments[data.adjustments["sku"].isin([sku.sku for sku in self.skus])]
        return marks.of(data.listings, own, [self.promotion.retailer])

    def explanation(self, sku: str) -> Explanation:
        found = self.outlook.forecast.explain(self.promotion.promo_id, sku)
        return replace(found, baseline=found.baseline * self.conversion.of_sales(sku))


def promotion(workspace: Workspace, promo_id: str) -> Promotion:
    found = promotions.get(workspace.store, promo_id)
    if found is None:
        raise InputError(f"The promotion {promo_id} is no longer in this file.")
    return found


def plan(workspace: Workspace, promo_id: str) -> PromotionPlan:
    with workspace.store.reading():
        saved = promotion(workspace, promo_id)
        run_forecast = workspace.forecaster.prepare(saved)
        edits, this_week = promotions.edits(workspace.store, promo_id), workspace.planning_week()
    return replace(assemble(saved, run_forecast(), edits), first_open_week=this_week)


def forecast_ahead(workspace: Workspace, promo_id: str) -> None:
    """Forecast a promotion so that `plan` finds it ready, unless the file is locked."""
    with workspace.store.if_possible():
        with workspace.store.reading():
            if not (saved := promotions.get(workspace.store, promo_id)):
                return
            run_forecast = workspace.forecaster.prepare(saved)
        run_forecast()


def trial(workspace: Workspace, unsaved: Promotion) -> PromotionPlan:
    """Return the model's figures for a promotion as it is being typed."""
    unsaved.check()
    return assemble(unsaved, workspace.forecaster.trial(unsaved.promo_id, [unsaved]), {})


def assemble(
    subject: Promotion, outlook: Outlook, edits: Mapping[str, Mapping[int, Edit]]
) -> PromotionPlan:
    forecast = outlook.forecast
    wanted = forecast.lines["promo_id"].to_numpy() == subject.promo_id
    volumes = valuation.line_volumes(forecast, outlook.data, wanted)
    rows = list(
        map(_with_latest, records(forecast.lines, wanted), records(volumes, wanted[wanted]))
    )
    rows.sort(key=lambda row: (not row["promoted"], row["sku"]))
    weeks = range(min(r["first_week"] for r in rows), max(r["last_week"] for r in rows) + 1)
    effects = {name: forecast.effects[name].to_numpy() for name in forecast.effects}
    near = (effects["week"] >= weeks.start) & (effects["week"] < weeks.stop)
    effects = {name: values[near] for name, values in effects.items()}
    effects["present"] = np.ones(near.sum())
    own = effects["promo_id"] == subject.promo_id
    positions = {sku: row for row, sku in enumerate(forecast.series["sku"].tolist())}
    states = records(forecast.series, np.ones(len(positions), bool))
    products = outlook.data.products
    descriptions = dict(
        zip(products["sku"].tolist(), products["description"].tolist(), strict=True)
    )

    def sku_plan(totals: dict[str, Any]) -> SkuPlan:
        sku = totals["sku"]
        series = {name: matrix[positions[sku]] for name, matrix in forecast.volumes.items()}

        def effect(name: str, of: NDArray[np.bool_]) -> Weekly:
            chosen = of & (effects["sku"] == sku)
            weekly = np.zeros(len(weeks))
            np.add.at(weekly, effects["week"][chosen] - weeks.start, effects[name][chosen])
            return weekly

        def volume(name: str) -> Weekly:
            return _window(series[name], forecast.weeks, weeks)

        baseline, in_window = volume("shipment_baseline"), effect("present", own) > 0
        stock = np.where(
            in_window, effect("stock_correction", own), volume("stock_correction").clip(-baseline)
        )
        others = effect("dp", ~own & effects["counts"]) + volume("stock_correction") - stock
        actual = volume("actual")
        return SkuPlan(
            sku=sku,
            description=descriptions.get(sku) or "",
            line=subject.line(sku),
            totals=totals,
            basis=states[positions[sku]]["basis"],
            edits=edits.get(sku, {}),
            series=series,
            baseline=baseline,
            model=baseline + stock + effect("shipment", own),
            dp=filled(actual, baseline + stock + effect("dp", own)),
            consumer=volume("consumer_baseline") + effect("consumer", own),
            others=np.where(np.isnan(actual), others, 0.0),
            erp=volume("latest"),
            stock=stock,
            state=states[positions[sku]],
            effect=effect("latest", own),
        )

    return PromotionPlan(subject, weeks, tuple(map(sku_plan, rows)), outlook, volumes=volumes)


def _with_latest(totals: dict[str, Any], volumes: dict[str, Any]) -> dict[str, Any]:
    baseline = totals["consumer_baseline"]
    latest = volumes["volume"] if totals["promoted"] else baseline + volumes["cannibalization"]
    per_lift = baseline / volumes["sold_per_shipped"]
    return totals | {"consumer_latest": latest, "shipped_per_lift": per_lift}


def records(frame: pd.DataFrame, wanted: NDArray[np.bool_]) -> list[dict[str, Any]]:
    """Return the wanted rows as dictionaries, many times quicker than pandas does for a few."""
    names = frame.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in frame.to_numpy(object)[wanted].tolist()]


def _window(values: Weekly, of_weeks: range, weeks: range) -> Weekly:
    positions = np.arange(weeks.start, weeks.stop) - of_weeks.start
    return values.take(positions, mode="clip")
