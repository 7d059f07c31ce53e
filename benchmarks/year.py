"""Next year's volume by brand, planned with a calendar of eight weeks, beside last year's.

    python benchmarks/year.py FOLDER... [--without-sales] [--years 1]

A folder holds the import files promotions.csv and shipments.csv or sales.csv, and perhaps
products.csv. docs/accuracy.md has the method and the results.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy import imported
from replay import before

from promotool.demand_plan import allowance
from promotool.domain.planning import PlanningData, complete
from promotool.domain.threads import one_thread
from promotool.domain.weeks import YEAR, weeks_of_days
from promotool.forecast import Model, forecast, train

NEAR_ENOUGH = 0.1
"""A brand's year passes within this part of what happened, or if it is nearer than last year."""


def as_planned(data: PlanningData, week: int) -> PlanningData:
    """Return what was known on that Monday, with the promotions of the complete weeks alone."""
    starts = weeks_of_days(data.lines["start"].to_numpy())
    lines = data.lines[starts < week + data.settings.complete_weeks].reset_index(drop=True)
    return replace(before(data, week), lines=lines)


def by_brand(data: PlanningData, week: int, model: Model) -> pd.DataFrame:
    """Return each brand's year from that week: what happened, and what was expected.

    A series counts if it had volume before, and a week if it is known in both years.
    """
    known, year = as_planned(data, week), range(week, week + YEAR)
    planned = forecast(model, known, allowance.weeks_needed(year, week - 1))
    columns = slice(week - planned.weeks.start, year.stop - planned.weeks.start)
    dp = planned.volumes["dp"][:, columns]
    unplanned = allowance.unplanned(planned, known, week + data.settings.complete_weeks)[:, columns]
    last_year, actual = np.hsplit(forecast(model, data, range(week - YEAR, year.stop)).actuals, 2)
    counts = ~np.isnan(actual + last_year) & (last_year > 0).any(axis=1, keepdims=True)
    volumes = {"actual": actual, "plan": dp + unplanned, "bare": dp, "last year": last_year}
    totals = pd.DataFrame({name: v.sum(axis=1, where=counts) for name, v in volumes.items()})
    brands = data.series["sku"].map(data.products.set_index("sku")["brand"]).fillna("All")
    return totals.groupby(brands.to_numpy()).sum().query("actual > 0")


def report(totals: pd.DataFrame) -> str:
    actual, expected = totals["actual"], totals.drop(columns="actual")
    errors = expected.div(actual, axis=0) - 1
    passes = errors["plan"].abs() <= errors["last year"].abs().clip(lower=NEAR_ENOUGH)
    scores = {
        "error of the total": expected.sum() / actual.sum() - 1,
        "WAPE by brand": errors.abs().mul(actual, axis=0).sum() / actual.sum(),
    }
    return (
        f"{(100 * pd.DataFrame(scores)).round(1).to_string()}\n{passes.sum()} of {len(passes)} "
        f"brands pass, with {actual[passes].sum() / actual.sum():.0%} of the volume."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--without-sales", action="store_true", help="leave out consumer sales")
    parser.add_argument("--years", type=int, default=1, help="how many of the last years to plan")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        data = imported(folder)
        if arguments.without_sales:
            coverage = data.coverage[data.coverage["kind"] != "sales"]
            data = replace(data, sales=complete("sales"), coverage=coverage)
        mondays = data.history_end + 1 - YEAR * np.arange(1, arguments.years + 1)
        with one_thread():
            years = [by_brand(data, w, train(as_planned(data, w)).model) for w in mondays.tolist()]
        print(f"\n{folder.name}\n{report(pd.concat(years, ignore_index=True))}", flush=True)


if __name__ == "__main__":
    main()
