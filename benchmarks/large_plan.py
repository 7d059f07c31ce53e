"""The demand plan's speed at ten times the thesis's size and 104 weeks, without any training.

    xvfb-run python benchmarks/large_plan.py [--size tenfold] [--keep FOLDER] [--cpu-time]

The file's stored plan is made up, with an allowance, promotions, dated prices and targets. It has
no history, and so no list of promotions to hold in memory. The rounds are those of speed.py.
"""

import argparse
import json
import os
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from speed import HERE, run

from promotool import sample
from promotool.demand_plan.figures import LatestEffects, PlanFigures
from promotool.domain.planning import EVERY
from promotool.domain.schema import KINDS
from promotool.domain.weeks import QUARTER, YEAR
from promotool.sample.size import Size
from promotool.store.change_log import freshness
from promotool.store.forecasts import plan_figures, summaries
from promotool.workspace import Workspace
from promotool.workspace.forecasts import forecasting
from promotool.workspace.imports import importing

BRANDS = 40
CATEGORIES = 8
LINE_WEEKS = 12
"""A line's window, from its first loading to the end of its dip."""
CPU_CLOCK = "import time; time.perf_counter = time.process_time"
WINDOW = """
import runpy, sys
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""
BARE_SUM = """
import io, sqlite3, sys, time
import numpy as np
started = time.perf_counter()
for (body,) in sqlite3.connect(sys.argv[1]).execute("SELECT body FROM plan_figures"):
    [part.sum(axis=0) for part in np.load(io.BytesIO(body)).values() if part.ndim == 2]
print(time.perf_counter() - started)
"""


def records(size: Size, now: int) -> dict[str, pd.DataFrame]:
    number, year = np.arange(size.skus), date.today().year
    products = pd.DataFrame(
        {
            "sku": [f"{n:05}" for n in number],
            "brand": [f"Brand {n % BRANDS}" for n in number],
            "category": [f"Category {n % CATEGORIES}" for n in number],
        }
    ).assign(case_pack=12.0, content="1.5 l", list_price=2.0, unit_cost=1.0)
    retailers = pd.DataFrame({"retailer": [f"Retailer {n}" for n in range(size.retailers)]})
    rise = pd.Timestamp(year + 1, 1, 1) + pd.to_timedelta(number % 90, "D")
    quarters = pd.period_range(str(year), periods=8, freq="Q")
    days = pd.DataFrame({"start": quarters.start_time, "end": quarters.end_time.normalize()})
    targets = products[["brand"]].drop_duplicates().merge(retailers, "cross").merge(days, "cross")
    return {
        "products": products,
        "shipments": retailers.assign(sku="00000", week=now - 1, units=1.0),
        "prices": products[["sku"]].assign(
            retailer=EVERY, start=rise, list_price=2.1, discount=5.0
        ),
        "targets": targets.assign(category=EVERY, units=1e5, amount=2e5),
    }


def figures(retailer: str, skus: np.ndarray, size: Size, weeks: range, now: int) -> PlanFigures:
    random, count = np.random.default_rng(0), len(skus)
    baseline = random.gamma(2, 50, (count, 1)) * random.uniform(0.8, 1.2, (count, len(weeks)))
    lines = size.lines * (now + QUARTER - weeks.start) // size.weeks // size.retailers
    line = np.arange(lines).repeat(LINE_WEEKS)
    series = random.integers(count, size=lines)[line]
    week = random.integers(weeks.start, now + QUARTER, lines)[line]
    week += np.tile(np.arange(LINE_WEEKS), lines)
    ids, added = np.array([f"P{n // 4}" for n in line], object), random.gamma(1, 20, len(line))
    dp, stock, nothing = baseline.copy(), np.zeros_like(baseline), np.zeros_like(baseline)
    np.add.at(dp, (series, week - weeks.start), added)
    stock[:, now - weeks.start :][:, :4] = 1
    is_past = np.arange(weeks.start - YEAR, weeks.stop) < now
    return PlanFigures(
        weeks,
        np.full(count, retailer, object),
        skus,
        baseline,
        nothing,
        stock,
        dp + stock,
        allowance=0.2 * baseline * ~is_past[YEAR:],
        actual=np.where(is_past, np.hstack([dp[:, :YEAR], dp]), np.nan),
        present=np.full(count, now - 1),
        first_listed=np.full(count, weeks.start),
        last_listed=np.full(count, weeks.stop),
        baseline_unknown=np.full(count, False),
        spend_per_unit=np.full(count, 0.5),
        spend_unknown=np.full(count, False),
        effects=LatestEffects(ids, series, week, added > 0, added, added, added, added / 2),
    )


def write(file: Path, size: Size) -> None:
    with Workspace(file, create=True) as workspace:
        store, now = workspace.store, workspace.planning_week()
        tables = records(size, now)
        for kind, rows in tables.items():
            importing.add(workspace, KINDS[kind], rows, "the simulation")
        weeks, skus = forecasting.plan_weeks(workspace), tables["products"]["sku"].to_numpy(object)
        with store.writing():
            as_of = freshness.revision(store).action_id
            for retailer in tables["shipments"]["retailer"]:
                body = figures(retailer, skus, size, weeks, now).to_bytes()
                plan_figures.replace(store, retailer, as_of, weeks, body)
                summaries.note_retailers_renewed(store, [retailer], as_of)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--size", choices=["sample", "thesis", "tenfold"], default="tenfold")
    parser.add_argument("--keep", type=Path, help="leave the file in this folder")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = scratch
        file = (arguments.keep or Path(scratch)) / "large.promo"
        file.unlink(missing_ok=True)
        write(file, getattr(sample, arguments.size.upper()))
        start = CPU_CLOCK if arguments.cpu_time else ""
        bare = run("-c", start + BARE_SUM, file)[2]
        found = {"read and add up the arrays with NumPy, s": float(bare)}
        found |= json.loads(run("-c", start + WINDOW, HERE / "window.py", file, "", "plan")[2])
    for name, figure in found.items():
        print(f"{name}: {figure:,.{2 if name.endswith(', s') else 0}f}")


if __name__ == "__main__":
    main()
