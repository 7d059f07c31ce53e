"""Forecast accuracy on unseen weeks, beside what a planner could use instead.

    python benchmarks/accuracy.py FOLDER... [--models best regression ...]

A folder holds the import files sales.csv and promotions.csv, and perhaps products.csv and
shipments.csv. LightGBM is among the alternatives if it is installed. docs/accuracy.md has the
method and the results.
"""

import argparse
import importlib.util
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT
from promotool.domain.schema import KINDS
from promotool.domain.threads import one_thread
from promotool.domain.weeks import QUARTER, YEAR, weeks_of_days
from promotool.files.reading import ReadOptions
from promotool.forecast import MODELS, accuracy, forecast, train
from promotool.workspace import Workspace
from promotool.workspace.imports import importing

TABLES = {"consumer": "sales", "shipment": "shipments"}
SCORED_AROUND = {"consumer": 0, "shipment": 3}
"""How many weeks before and after a promotion week are scored."""
PLANNED_AHEAD = QUARTER + 6
FEWEST_WEEKS = 8
DRIVERS = ("price_off", "regular_price", "promo_price", "gondola_end", "instore", "tv", "premium")
CHOICES = ("leaflet", "mechanism", "theme")

Forecasts = dict[str, np.ndarray]
"""Series by the weeks of a quarter, under the names of a forecast's volumes."""


@dataclass(frozen=True)
class Sheet:
    """Planning data as a spreadsheet would have it: a row per series and a column per week."""

    data: PlanningData
    weeks: range

    @property
    def known(self) -> int:
        return self.data.history_end + 1 - self.weeks.start

    @property
    def quarter(self) -> slice:
        return slice(self.known, self.known + QUARTER)

    def spread(self, table: pd.DataFrame, values: object) -> np.ndarray:
        key = ["retailer", "sku"]
        row = pd.MultiIndex.from_frame(self.data.series).get_indexer(
            pd.MultiIndex.from_frame(table[key])
        )
        column = table["week"].to_numpy() - self.weeks.start
        inside = (row >= 0) & (column >= 0) & (column < len(self.weeks))
        cells = np.full((len(self.data.series), len(self.weeks)), np.nan)
        cells[row[inside], column[inside]] = np.broadcast_to(values, len(table))[inside]
        return cells

    def units(self, level: str) -> np.ndarray:
        table = getattr(self.data, TABLES[level])
        return self.spread(table, table["units"])

    def promotion_weeks(self) -> pd.DataFrame:
        lines = self.data.lines.query("counts")
        first, last = (weeks_of_days(lines[day].to_numpy()) for day in ("start", "end"))
        return (
            lines.assign(week=list(map(range, first, last + 1)))
            .explode("week")
            .astype({"week": int})
        )

    def promoted(self) -> np.ndarray:
        return self.spread(self.promotion_weeks(), 1.0) == 1

    def recent_mean(self, cells: np.ndarray, count: int) -> np.ndarray:
        """Of each series' last few known weeks; 0 if it has none."""
        known = ~np.isnan(cells)
        recent = known & (np.cumsum(known[:, ::-1], axis=1)[:, ::-1] <= count)
        return np.sum(cells, axis=1, where=recent, keepdims=True) / recent.sum(
            1, keepdims=True
        ).clip(1)


def recent_weeks(sheet: Sheet, levels: list[str]) -> Forecasts:
    """The mean of the last three promotion weeks; for shipments, of the last half year."""
    sold = sheet.units("consumer")
    promoted = sheet.recent_mean(np.where(sheet.promoted(), sold, np.nan), 3)
    means = {
        "consumer": np.where(promoted > 0, promoted, sheet.recent_mean(sold, QUARTER)),
        "shipment": sheet.recent_mean(sheet.units("shipment"), YEAR // 2),
    }
    return {level: means[level].repeat(QUARTER, axis=1) for level in levels}


def gradient_boosting(sheet: Sheet, levels: list[str]) -> Forecasts:
    """One LightGBM model a level, of the median log volume over the series' running mean."""
    from lightgbm import LGBMRegressor

    plan, promoted = sheet.promotion_weeks(), sheet.promoted()
    series, column = np.indices(promoted.shape)
    ahead = np.random.default_rng(0).integers(1, QUARTER + 1, promoted.shape)
    seen = np.where(column < sheet.known, column - ahead, sheet.known - 1)
    features = [sheet.spread(plan, plan[name]) for name in DRIVERS]
    features += [sheet.spread(plan, pd.factorize(plan[name])[0]) for name in CHOICES]
    features += [np.roll(promoted, k, axis=1) for k in range(-5, 4)]
    features += [column - seen, (column + sheet.weeks.start) % 52.18]
    features += [pd.factorize(sheet.data.series[name])[0][series] for name in ("retailer", "sku")]
    forecasts = {}
    for level in levels:
        logs = np.log1p(sheet.units(level).clip(min=0))
        anchor, *means = (
            pd.DataFrame(np.where(weeks, logs, np.nan).T).ewm(halflife=half, ignore_na=True).mean()
            .to_numpy().T[series, seen]
            for weeks, half in ((True, 13), (~promoted, 3), (~promoted, 13), (promoted, 6))
        )  # fmt: skip
        x = np.stack([anchor, *(mean - anchor for mean in means), *features], axis=-1)
        usable = (seen >= 0) & ~np.isnan(logs - anchor)
        model = LGBMRegressor(
            objective="l1", n_estimators=400, learning_rate=0.05, n_jobs=1, verbose=-1
        )
        booster = model.fit(x[usable], (logs - anchor)[usable]).booster_
        predicted = booster.predict(x[:, sheet.quarter].reshape(-1, x.shape[-1]), num_threads=1)
        forecasts[level] = np.expm1(predicted.reshape(-1, QUARTER) + anchor[:, sheet.quarter]).clip(
            0
        )
    return forecasts


def promotool(name: str, sheet: Sheet, levels: list[str]) -> Forecasts:
    model = train(sheet.data, name).model
    return forecast(model, sheet.data, sheet.weeks[sheet.quarter]).volumes


def imported(folder: Path) -> PlanningData:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "benchmark.promo"
        for kind in KINDS.values():
            if (source := folder / f"{kind.name}.csv").exists():
                importing.run(path, kind, source, ReadOptions(), skip_bad_rows=False)
        with Workspace.open(path) as workspace:
            return workspace.forecaster.whole_file(SILENT)


def as_known_before(data: PlanningData, week: int) -> PlanningData:
    planned = weeks_of_days(data.lines["start"].to_numpy()) < week + PLANNED_AHEAD
    sales, shipments = (table[table["week"] < week] for table in (data.sales, data.shipments))
    return replace(
        data, sales=sales, shipments=shipments, lines=data.lines[planned], history_end=week - 1
    )


def compare(data: PlanningData, methods: dict[str, Callable[..., Forecasts]]) -> pd.DataFrame:
    """Over the last third of the history, a quarter at a time: two to eight quarters."""
    first, end = int(data.sales["week"].min()), data.history_end + 1
    weeks = range(first, end + PLANNED_AHEAD)
    levels = [level for level, name in TABLES.items() if getattr(data, name)["units"].notna().any()]
    quarters = min(max((end - 1 - first) // (3 * QUARTER), 2), 8)
    cases, seconds = [], dict.fromkeys(methods, 0.0)
    for origin in range(end - quarters * QUARTER, end, QUARTER):
        sheet = Sheet(as_known_before(data, origin), weeks)
        for name, method in methods.items():
            started = time.process_time()
            volumes = method(sheet, levels)
            seconds[name] += (time.process_time() - started) / quarters
            cases += [
                _cases(Sheet(data, weeks), sheet, v, volumes).assign(method=name) for v in levels
            ]
    rows = []
    for (level, name), rest in pd.concat(cases).groupby(["level", "method"], sort=False):
        score = accuracy(rest["actual"], rest["forecast"])
        inside = rest["actual"].between(rest["low"], rest["high"]).where(rest["low"].notna())
        percentages = 100 * np.array([score.wape, score.mape, score.bias, inside.mean()], float)
        rows.append((level, name, score.cases, *percentages, seconds[name]))
    columns = ["level", "method", "cases", "WAPE", "MAPE", "bias", "in range", "seconds"]
    return pd.DataFrame(rows, columns=columns).sort_values("level", kind="stable")


def _cases(whole: Sheet, sheet: Sheet, level: str, volumes: Forecasts) -> pd.DataFrame:
    reach, promoted = SCORED_AROUND[level], sheet.promoted()
    near = np.any([np.roll(promoted, k, axis=1) for k in range(-reach, reach + 1)], axis=0)
    has_history = (~np.isnan(sheet.units(level))).sum(axis=1, keepdims=True) >= FEWEST_WEEKS
    actual = whole.units(level)[:, sheet.quarter]
    scored = near[:, sheet.quarter] & has_history & ~np.isnan(actual)
    ends = {e: volumes.get(f"{level}_{e}", actual * np.nan)[scored] for e in ("low", "high")}
    return pd.DataFrame(
        {"level": level, "actual": actual[scored], "forecast": volumes[level][scored]} | ends
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    arguments = parser.parse_args()
    methods = {name: partial(promotool, name) for name in arguments.models}
    methods["recent weeks"] = recent_weeks
    if importlib.util.find_spec("lightgbm"):
        methods["LightGBM"] = gradient_boosting
    for folder in arguments.folders:
        if not (folder / "sales.csv").exists():
            parser.error(f"{folder} has no sales.csv")
        with one_thread():
            table = compare(imported(folder), methods)
        print(f"\n{folder.name}\n{table.round(1).to_string(index=False, na_rep='')}", flush=True)


if __name__ == "__main__":
    main()
