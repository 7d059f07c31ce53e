"""How much weekly exports make a promo file grow, beside what they take before they are packed.

    python benchmarks/file_size.py [--mondays 18] [--keep FILE]

Each Monday a simulated maker of the thesis's size imports a week of history, and exports a year of
every series. Three years are worked out from the last four Mondays.
"""

import argparse
import tempfile
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import mean

from promotool import sample
from promotool.domain.schema import KINDS
from promotool.domain.weeks import YEAR
from promotool.workspace import Workspace
from promotool.workspace.exports import export_profiles, exporting
from promotool.workspace.imports import importing
from promotool.workspace.models import training

THREE_YEARS = 3 * YEAR
STEADY_MONDAYS = 4


def megabytes(workspace: Workspace) -> float:
    """Return the size of the pages in use. Free ones are filled before the file grows."""
    pages, free, size = (
        workspace.store.value(f"PRAGMA {name}")
        for name in ("page_count", "freelist_count", "page_size")
    )
    return float((pages - free) * size / 1e6)


def export_a_year(workspace: Workspace) -> tuple[float, float]:
    """Export, and return the file's growth before and after older exports are packed."""
    weeks, profile = (
        exporting.horizon(workspace, weeks=YEAR),
        export_profiles.named(workspace, "default"),
    )
    export = exporting.prepare(workspace, exporting.Request(weeks, profile, all_weeks=True))
    before, sizes = megabytes(workspace), []
    exporting.deliver(workspace, export, "nowhere", lambda: sizes.append(megabytes(workspace)))
    return sizes[0] - before, megabytes(workspace) - before


def measure(path: Path, mondays: int) -> list[tuple[float, float]]:
    company = sample.simulate(date.today(), size=sample.THESIS)
    history = {"sales": company.sales, "shipments": company.shipments}
    first_week, growth = company.sales["week"].max() + 1 - mondays, []
    with Workspace(path, create=True) as workspace:
        for kind in ("products", "promotions"):
            importing.add(workspace, KINDS[kind], getattr(company, kind), "the simulation")
        for number in range(mondays):
            today = datetime.now().astimezone() - timedelta(weeks=mondays - number - 1)
            workspace.clock = lambda today=today: today
            for kind, rows in history.items():
                week = first_week + number
                news = rows[rows["week"].between(week if number else 0, week)]
                importing.add(workspace, KINDS[kind], news, "the simulation")
            if number == 0:
                training.train(workspace, "regression")
            started = time.process_time()
            growth.append(export_a_year(workspace))
            seconds = time.process_time() - started
            print(
                f"Monday {number + 1}: {growth[-1][1]:.1f} MB, in {seconds:.1f} s of CPU",
                flush=True,
            )
    return growth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mondays", type=int, default=18)
    parser.add_argument("--keep", type=Path, help="leave the promo file here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        growth = measure(arguments.keep or Path(scratch, "plan.promo"), arguments.mondays)
    print(
        f"\n| MB | {len(growth)} exports | Each further one | Three years |\n|---|---:|---:|---:|"
    )
    for name, sizes in zip(("Unpacked", "Packed"), zip(*growth, strict=True), strict=True):
        steady = mean(sizes[-STEADY_MONDAYS:])
        whole = sum(sizes) + steady * (THREE_YEARS - len(sizes))
        print(f"| {name} | {sum(sizes):,.0f} | {steady:.1f} | {whole:,.0f} |")


if __name__ == "__main__":
    main()
