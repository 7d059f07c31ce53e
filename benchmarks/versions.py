"""The time and room that versions, scenarios and changes in bulk take, each beside a baseline.

    python benchmarks/versions.py FILE

It works on a copy of a trained promo file, such as those that `speed.py --keep` leaves. The times
are the processor's.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from promotool.demand_plan import packing
from promotool.domain.units import Unit
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import bridges, reading, scenarios, versions
from promotool.workspace.forecasts import forecasting
from promotool.workspace.promotions import overview
from promotool.workspace.promotions.entry import in_bulk

IN_BULK = 100
"""So many promotions are moved at once."""


def timed(name: str, work: Callable[[], Any]) -> Any:
    started = time.process_time()
    result = work()
    print(f"| {name} | {time.process_time() - started:.2f} s |", flush=True)
    return result


def measure(workspace: Workspace) -> None:
    weeks = forecasting.plan_weeks(workspace)
    plan = timed("Forecast the plan", lambda: reading.afresh(workspace, weeks))
    exact = len(packing.packed({"dp": plan.dp, "unplanned": plan.unplanned}, exact=True))
    print(f"| Series | {len(plan.sku):,} |")
    del plan
    version = timed("Keep a version", lambda: versions.keep(workspace, "Benchmark"))
    size = workspace.store.value(
        "SELECT length(body) FROM version_plans WHERE id = ?", [version.id]
    )
    print(f"| Its size | {size / 1e6:.2f} MB |")
    print(f"| Its two matrices alone, compressed exactly | {exact / 1e6:.2f} MB |")

    rows = overview.promotions(workspace, visit=0, finished_too=True).sort_values("start")
    seen = in_bulk.read(workspace, rows["promo_id"].tolist()[-IN_BULK:])
    timed(f"Move {len(seen)} promotions", lambda: in_bulk.save(workspace, in_bulk.moved(seen, 1)))
    since = timed("Compare it with today's plan", lambda: bridges.between(workspace, version))
    shares, money = dict.fromkeys(weeks, 1.0), workspace.units.conversion(Unit.MONEY)
    timed("Explain all rows and weeks", lambda: since.bridge.explain((), shares, money))
    year = dict.fromkeys(weeks[-52:], 1.0)
    timed("Explain another year", lambda: since.bridge.explain((), year, money))

    own = [one for one in seen if one.retailer == seen[0].retailer]
    in_bulk.save(workspace, in_bulk.copied_to_next_year(own, "Benchmark"))
    scenario = scenarios.named(workspace, "Benchmark")
    overview.refresh(workspace)
    timed("Read the plan", lambda: reading.read(workspace))
    timed(
        "Read it with one retailer's scenario", lambda: reading.read(workspace, scenario=scenario)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copy(parser.parse_args().file, Path(scratch) / "plan.promo")
        with Workspace(Path(copy)) as workspace:
            print("| Measure | |\n|---|---:|")
            measure(workspace)


if __name__ == "__main__":
    main()
