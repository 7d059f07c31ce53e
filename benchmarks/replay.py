"""A year of real orders, Monday after Monday, beside what a planner could use instead.

    python benchmarks/replay.py FOLDER... [--without-sales] [--model best]

A folder holds the import files shipments.csv and promotions.csv, and perhaps products.csv and
sales.csv. Each Monday adds a week and forecasts thirteen, and every thirteenth trains. LightGBM is
among the alternatives if it is installed. docs/accuracy.md has the method and the results.
"""

import argparse
import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy import FEWEST_WEEKS, Sheet, imported

from promotool.domain.planning import PlanningData, complete
from promotool.domain.threads import one_thread
from promotool.domain.weeks import QUARTER, YEAR, weeks_of_days
from promotool.forecast import MODELS, accuracy, forecast, train

TOTALS = {"next week": 1, "4 weeks": 4, "quarter": QUARTER}
"""The number of weeks in each total that is scored."""
HALF_LIVES = (0.5, 2, 6, 30)
"""In weeks: the running means that LightGBM is given."""


def before(data: PlanningData, week: int) -> PlanningData:
    """Return the volumes that were known on that Monday, with all the plans."""
    sales, shipments = (table[table["week"] < week] for table in (data.sales, data.shipments))
    return replace(data, sales=sales, shipments=shipments, history_end=week - 1)


def orders(sheet: Sheet) -> np.ndarray:
    """Return the shipments, with zero for a week without a row once a series has begun."""
    units = sheet.units("shipment")
    has_begun = np.cumsum(~np.isnan(units), axis=1) > 0
    is_past = np.arange(len(sheet.weeks)) < sheet.known
    return np.where(has_begun & is_past, np.nan_to_num(units), np.nan)


def half_year_mean(sheet: Sheet, columns: range) -> np.ndarray:
    units = orders(sheet)
    means = [sheet.recent_mean(units[:, :column], YEAR // 2) for column in columns]
    return np.repeat(means, QUARTER, axis=2)


def gradient_boosting(sheet: Sheet, columns: range) -> np.ndarray:
    """One LightGBM model with a Tweedie loss, on the plan and the series' running means."""
    from lightgbm import LGBMRegressor

    units, plan, promoted = orders(sheet).clip(min=0), sheet.promotion_weeks(), sheet.promoted()

    def running(values: np.ndarray, half_life: float) -> np.ndarray:
        return pd.DataFrame(values.T).ewm(halflife=half_life, ignore_na=True).mean().to_numpy().T

    rate = running(units, 11) + 0.1
    past = [running(units, half) / rate for half in HALF_LIVES]
    past += [running(np.where(promoted == on, units, np.nan), 8) / rate for on in (False, True)]
    past += [np.log(rate), running(np.sign(units), 6), running(promoted.astype(float), 11)]
    ahead = [np.roll(promoted, k, axis=1) for k in range(-5, 5)]
    ahead += [sheet.spread(plan, plan["price_off"]), _agreed_loading(sheet)]
    ahead += [np.broadcast_to(np.asarray(sheet.weeks) % 52.18, units.shape)]

    def features(series: np.ndarray, week: np.ndarray, seen: np.ndarray) -> np.ndarray:
        known = (matrix[series, seen] for matrix in past)
        return np.column_stack([*known, *(matrix[series, week] for matrix in ahead), week - seen])

    forecasts = []
    for column in columns:
        if (column - columns.start) % QUARTER == 0:
            series, week = np.tile(np.nonzero(~np.isnan(units[:, :column])), 3)
            seen = week - np.random.default_rng(0).integers(1, QUARTER + 1, len(week))
            usable = (seen >= 0) & ~np.isnan(rate[series, seen])
            series, week, seen = series[usable], week[usable], seen[usable]
            model = LGBMRegressor(
                objective="tweedie", n_estimators=250, learning_rate=0.03, min_child_samples=120,
                extra_trees=True, colsample_bytree=0.5, random_state=0, n_jobs=1, verbose=-1,
            )  # fmt: skip
            scale = rate[series, seen]
            multiple = (units[series, week] / scale).clip(max=50)
            booster = model.fit(features(series, week, seen), multiple, scale**0.7).booster_
        series, later = np.indices((len(units), QUARTER)).reshape(2, -1)
        x = features(series, column + later, np.full(len(series), column - 1))
        forecasts.append(booster.predict(x).reshape(-1, QUARTER) * rate[:, [column - 1]])
    return np.nan_to_num(forecasts)


def _agreed_loading(sheet: Sheet) -> np.ndarray:
    lines = sheet.data.lines.query("counts").dropna(subset="load_start")
    first, last = (weeks_of_days(lines[n].to_numpy(int)) for n in ("load_start", "load_end"))
    weeks = lines.assign(week=list(map(range, first, last + 1))).explode("week")
    return sheet.spread(weeks.astype({"week": int}), 1.0) == 1


def promotool(name: str, sheet: Sheet, columns: range) -> Iterator[dict[str, np.ndarray]]:
    """Yield each Monday's volumes, and the range of each series' total over four weeks."""
    for column in columns:
        monday = sheet.weeks[column]
        data = before(sheet.data, monday)
        if (column - columns.start) % QUARTER == 0:
            model = train(data, name).model
        volumes = forecast(model, data, range(monday, monday + QUARTER)).volumes
        month = volumes["shipment"][:, None, :4]
        baseline = volumes["shipment_baseline"][:, None, :4]
        ends = [model.ranges.totals.around(*row, 1.0) for row in zip(month, baseline, strict=True)]
        yield volumes | dict(zip(("month_low", "month_high"), np.transpose(ends), strict=True))


def scores(actual: np.ndarray, forecasts: np.ndarray, skus: np.ndarray) -> dict[str, float]:
    """Both arrays are Mondays by series by weeks ahead. A total holds the weeks that are known."""
    forecasts, shipped = np.where(np.isnan(actual), 0, forecasts), np.nan_to_num(actual)
    found = {
        title: accuracy(shipped[:, :, :weeks].sum(2), forecasts[:, :, :weeks].sum(2)).wape
        for title, weeks in TOTALS.items()
    }
    of_sku = (np.unique(skus)[:, None] == skus).astype(float)
    return found | {
        "by SKU": accuracy(of_sku @ shipped[:, :, :4], of_sku @ forecasts[:, :, :4]).wape,
        "bias": accuracy(shipped, forecasts).bias,
        "next week, but the first": accuracy(shipped[1:, :, 0], forecasts[1:, :, 0]).wape,
        "a week earlier": accuracy(actual[:-1, :, 1], forecasts[:-1, :, 1]).wape,
    }


def report(data: PlanningData, name: str) -> str:
    first, end = int(data.shipments["week"].min()), data.history_end + 1
    sheet = Sheet(data, range(first, end + 2 * QUARTER))
    units, columns = orders(sheet), range(sheet.known - YEAR, sheet.known)
    actual = np.array([units[:, column : column + QUARTER] for column in columns])
    actual[np.cumsum(~np.isnan(units), axis=1)[:, np.array(columns) - 1].T < FEWEST_WEEKS] = np.nan
    mondays = list(promotool(name, sheet, columns))
    ours = {key: np.array([volumes[key] for volumes in mondays]) for key in mondays[0]}
    methods = {name: ours["shipment"], "half-year mean": half_year_mean(sheet, columns)}
    if importlib.util.find_spec("lightgbm"):
        methods["LightGBM"] = gradient_boosting(sheet, columns)
    skus = data.series["sku"].to_numpy(str)
    table = pd.DataFrame({title: scores(actual, f, skus) for title, f in methods.items()}).T
    errors = table[[*TOTALS, "by SKU"]]
    ratio = np.exp(np.log(errors.iloc[0] / errors.iloc[1:].min()).mean())
    # Large series count more, or the many weeks of nothing at all would fill the ranges.
    weight = np.sqrt(methods["half-year mean"].clip(min=0))
    weekly = _inside(actual, ours["shipment_low"], ours["shipment_high"], weight)
    month = _inside(actual[:, :, :4].sum(2), ours["month_low"], ours["month_high"], weight[:, :, 0])
    return (
        f"{(100 * table).round(1).to_string()}\n{ratio:.2f} of the best alternative. "
        f"Inside the 80% range: {weekly:.0%} of the weeks, and {month:.0%} of the four-week totals."
    )


def _inside(actual: np.ndarray, low: np.ndarray, high: np.ndarray, weight: np.ndarray) -> float:
    return np.average((low <= actual) & (actual <= high), weights=weight * ~np.isnan(actual))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--model", choices=MODELS, default="best")
    parser.add_argument("--without-sales", action="store_true", help="leave out consumer sales")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        if not (folder / "shipments.csv").exists():
            parser.error(f"{folder} has no shipments.csv")
        data = imported(folder)
        if arguments.without_sales:
            coverage = data.coverage[data.coverage["kind"] != "sales"]
            data = replace(data, sales=complete("sales"), coverage=coverage)
        with one_thread():
            print(f"\n{folder.name}\n{report(data, arguments.model)}", flush=True)


if __name__ == "__main__":
    main()
