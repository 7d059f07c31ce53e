"""The adjustments that have actuals by now, and whether they helped."""

from dataclasses import dataclass

import pandas as pd

from promotool.domain.planning import EVERY, SERIES
from promotool.domain.weeks import day_numbers, weeks_of_days
from promotool.forecast import AppliedModel, related_skus
from promotool.forecast.results.adjustments import judge
from promotool.history import History
from promotool.store.actuals import volumes
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue

from ..forecasts.plan_cache import read_plans
from ..open_file import Workspace
from .scoring import ValueAdded

_KEY = [*SERIES, "start"]


@dataclass(frozen=True)
class AdjustmentScores:
    rows: pd.DataFrame
    """Each adjustment has a row for each retailer, with its retailer, sku, week, percent, units
    and reason. `weeks`, `actual`, `adjusted` and `model` say how it fared, and `hindsight`
    whether it was entered after its first week."""
    contest: ValueAdded | None


def scores(workspace: Workspace) -> AdjustmentScores:
    store, forecaster = workspace.store, workspace.forecaster
    with store.reading():
        retailers = list(catalogue.retailers(store))
        if plans.adjustments(store, retailers).empty:
            return AdjustmentScores(pd.DataFrame(), None)
        data, entered = read_plans(store, retailers), plans.adjustments_entered(store)
        table, series = data.adjustments, []
        for retailer in retailers:
            skus = set(table.loc[table["retailer"].isin([retailer, EVERY]), "sku"])
            needed = related_skus(forecaster.model, data, retailer, skus) if skus else skus
            series += [key for key in volumes.series(store, retailer) if key[1] in needed]
        data = forecaster.with_history(data, series)
    days = [entered.get(key) for key in zip(*(table[name].tolist() for name in _KEY), strict=True)]
    week = weeks_of_days(table["start"].to_numpy(int))
    entry = weeks_of_days(day_numbers([day or "1970-01-01" for day in days]))
    given = table[["percent", "units", "reason"]].assign(week=week, hindsight=entry > week)
    rows = judge(AppliedModel.of(forecaster.model, History.of(data)).baselines).join(
        given, on="row"
    )
    rows = rows.sort_values(["week", "sku", "retailer"], ascending=[False, True, True])
    rows = rows.reset_index(drop=True)
    return AdjustmentScores(rows, ValueAdded.of(rows, "adjusted", by=["row", *SERIES]))
