"""How long the demand plan takes to go to Excel and back, to be found in, and to take `dp` rows.

    python benchmarks/plan_in_excel.py [--size tenfold]

The file is that of large_plan.py. The workbook has every SKU by month, and a total is changed for
one SKU in ten. Times are CPU seconds, beside what calamine takes merely to read the workbook.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import xlsxwriter
from large_plan import write
from python_calamine import CalamineWorkbook

from promotool import sample
from promotool.demand_plan.periods import Length, Periods
from promotool.domain.schema import DP
from promotool.domain.units import Conversion
from promotool.domain.weeks import QUARTER
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import from_workbook, reading, reports
from promotool.workspace.imports import importing

DP_SERIES = 1_000


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = time.process_time()
    yield
    print(f"{what}: {time.process_time() - started:.2f} s")


def change(path: Path, column: int) -> None:
    with timed("read the workbook with calamine alone"), CalamineWorkbook.from_path(path) as book:
        sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    for row in [row for row in sheets["Demand plan"] if row[1] == "DP total"][::10]:
        row[column] = 50_000
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as copy:
        for name, rows in sheets.items():
            sheet = copy.add_worksheet(name)
            for place, row in enumerate(rows):
                sheet.write_row(place, 0, row)


def measure(workspace: Workspace, path: Path) -> None:
    plan, now = reading.read(workspace).plan, workspace.planning_week()
    with timed("find a brand at a retailer, and add it up"):
        plan.narrowed("brand 17 retailer 3").weekly((), "latest", Conversion())
    with timed("read the plan as components"):
        reading.read(workspace, as_components=True)
    periods, skus = Periods.of(plan.weeks, Length.MONTHS), plan.grouping.children((), "sku")
    with timed(f"save {len(skus):,} SKUs"):
        reports.write_workbook(workspace, plan, skus, periods, Conversion(), path)
    change(path, 2 + periods.holding(now + QUARTER))
    with timed("find the changes"):
        found = from_workbook.review(workspace, path)
    with timed(f"take {len(found.changes):,} totals"):
        from_workbook.accept(workspace, found, found.changes)
    series = pd.DataFrame({"retailer": plan.retailer, "sku": plan.sku})[:DP_SERIES]
    rows = series.merge(pd.DataFrame({"week": range(now, now + 10), "units": 99.0}), "cross")
    with timed(f"import {len(rows):,} rows of dp"):
        importing.add(workspace, DP, rows, "the benchmark")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--size", choices=["sample", "thesis", "tenfold"], default="tenfold")
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "large.promo"
        write(file, getattr(sample, parser.parse_args().size.upper()))
        with Workspace(file) as workspace:
            measure(workspace, file.with_suffix(".xlsx"))


if __name__ == "__main__":
    main()
