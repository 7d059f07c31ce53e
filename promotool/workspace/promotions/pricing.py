"""Values the file's promotions: one that is open, or many by their stored totals."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from promotool import valuation
from promotool.domain.money.economics import Economics, own_baseline
from promotool.domain.planning import EVERY, PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.weeks import day_numbers
from promotool.forecast import forecast
from promotool.store.forecasts import summaries
from promotool.store.master_data import catalogue
from promotool.store.planning import deals

from ..forecasts.forecaster import Outlook
from ..open_file import Workspace
from .review import PromotionPlan

TERMS = ["rebate", "fixed_cost"]
"""The terms that lines usually bring to `by_promotion`."""
CHARGED = [
    *("promo_id", "retailer", "sku", "promoted", "counts"),
    *("start", "end", "spend", "known_spend"),
]
"""The columns of valued lines that a budget reads."""


def stored(
    workspace: Workspace,
    first: date = date.min,
    last: date = date.max,
    retailers: Sequence[str] = (),
    promo_ids: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Value the promotions that start between two days, by their stored totals.

    The rows are those of `valuation.valued`, and `counts` marks the Final ones. Deleted promotions
    are left out, and a line whose totals are not stored yet has no volume.
    """
    forecaster = workspace.forecaster
    with workspace.store.reading():
        lines = _stored(workspace, first, last, retailers, promo_ids=promo_ids)
        shared, model = forecaster.plans.shared, forecaster.model
    return valuation.valued(lines, shared, model)


def stored_spend(
    workspace: Workspace, first: date, last: date, retailers: Sequence[str]
) -> pd.DataFrame:
    """Return the promoted lines of `stored` sooner, with their spend but without a margin."""
    with workspace.store.reading():
        lines = _stored(
            workspace, first, last, retailers, (("volume", "loaded"), valuation.FUNDING)
        )
        shared = workspace.forecaster.plans.shared
    return valuation.valued(lines, shared)


def afresh(
    workspace: Workspace,
    first: date = date.min,
    last: date = date.max,
    retailers: Sequence[str] = (),
    progress: Progress = SILENT,
) -> pd.DataFrame:
    """Return what `stored` does, forecasting again where the totals are stale. Store nothing."""
    forecaster = workspace.forecaster
    with workspace.store.reading():
        lines, shared = _stored(workspace, first, last, retailers), forecaster.plans.shared
        behind = set(summaries.outdated(workspace.store)) & set(lines["retailer"])
    parts = [lines[~lines["retailer"].isin(behind)]]
    for data in forecaster.batches(progress, sorted(behind)) if behind else ():
        planned = data.lines[data.lines["start"].between(*day_numbers([first, last]))]
        if len(planned):
            result = forecast(forecaster.model, data, valuation.weeks_to_forecast(planned))
            wanted = result.lines["promo_id"].isin(planned["promo_id"]).to_numpy()
            volumes = valuation.line_volumes(result, data, wanted)
            parts.append(valuation.with_deals(volumes, planned))
    return valuation.valued(pd.concat(parts, ignore_index=True), shared, forecaster.model)


def _stored(
    workspace: Workspace,
    first: date,
    last: date,
    named: Sequence[str],
    columns: tuple[Sequence[str], Sequence[str]] = (valuation.VOLUMES, valuation.DEAL),
    promo_ids: Sequence[str] | None = None,
) -> pd.DataFrame:
    store = workspace.store
    retailers = list(named if named and EVERY not in named else catalogue.retailers(store))
    return deals.with_volumes(store, retailers, first, last, *columns, promo_ids)


def in_outlook(outlook: Outlook, promo_ids: Sequence[str], *, actuals: bool = True) -> pd.DataFrame:
    """Value these promotions of a forecast. Without `actuals`, go by the forecast throughout."""
    result, data = outlook.forecast, outlook.data
    wanted = result.lines["promo_id"].isin(promo_ids).to_numpy()
    return _valued(valuation.line_volumes(result, data, wanted, actuals=actuals), outlook)


def lines_of(plan: PromotionPlan) -> pd.DataFrame:
    """Return a promotion's valued lines, with their volumes in consumer units."""
    return _valued(plan.volumes, plan.outlook)


def of_plan(plan: PromotionPlan) -> Economics:
    """Return a promotion's totals, with its volumes in consumer units."""
    return valuation.economics(lines_of(plan))


def _valued(volumes: pd.DataFrame, outlook: Outlook) -> pd.DataFrame:
    data = outlook.data
    return valuation.valued(valuation.with_deals(volumes, data.lines), data, outlook.model)


def by_promotion(lines: pd.DataFrame, products: pd.DataFrame) -> dict[str, Economics]:
    """Return the economics of each promotion among these lines, at the products' own prices.

    `lines` has promo_id, sku, promoted, volume, consumer_baseline, in_out and the `TERMS`. It may
    have the `dip` too, and the `factor` to the unit in which volumes are wanted.
    """
    promoted, volume = lines["promoted"].to_numpy(bool), lines["volume"].to_numpy(float)
    baseline = own_baseline(lines["consumer_baseline"], lines["in_out"])
    undated = lines.assign(
        retailer=EVERY,
        start=0,
        end=0,
        volume=np.where(promoted, volume, 0.0),
        baseline=np.where(promoted, baseline, 0.0),
        cannibalization=np.where(promoted, 0.0, volume - baseline),
    )
    valued = valuation.valued(undated, PlanningData(products=products))
    return {promo_id: valuation.economics(own) for promo_id, own in valued.groupby("promo_id")}
