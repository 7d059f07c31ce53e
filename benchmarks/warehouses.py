"""Warehouses: how good their shares are, and what five of them for each retailer cost.

    python benchmarks/warehouses.py shares
    xvfb-run python benchmarks/warehouses.py speed [--skus 52 260]

All data is simulated.
Times are CPU time, without the program's start; a click's is the window's thread's.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from promotool import sample
from promotool.domain.weeks import QUARTER, YEAR, monday_texts
from promotool.history.warehouse_shares import WEEKS_READ, recent_shares
from promotool.ui.cli import main as promotool

RUNS = 200
THREE, TWO = (0.5, 0.3, 0.2), (0.7, 0.3, 0.0)
FIVE = (0.35, 0.25, 0.2, 0.12, 0.08)
ROUNDS = 30


def shapes(random: np.random.Generator) -> Iterator[tuple[str, np.ndarray, tuple[float, ...]]]:
    """Each kind of orders by SKU, warehouse and week, and the first SKU's true shares."""

    def weekly(before: tuple[float, ...], after: tuple[float, ...] = THREE, weeks: int = 0):
        shares = np.array([before] * (WEEKS_READ - weeks) + [after] * weeks).T
        promoted = np.where(random.random(WEEKS_READ) < 0.12, 4, 1)
        return shares * promoted * random.lognormal(0, 0.15, shares.shape)

    def haphazard(shares: tuple[float, ...]) -> np.ndarray:
        is_chosen = random.choice(3, WEEKS_READ, p=shares) == np.arange(3)[:, None]
        return is_chosen * weekly(shares).sum(axis=0) * (random.random(WEEKS_READ) < 0.5)

    cycles, others = np.array([[4], [6], [8]]), [weekly(THREE) for _ in range(10)]
    is_due = (np.arange(WEEKS_READ) + random.integers(cycles)) % cycles == 0
    lumps = is_due * cycles * np.array(THREE)[:, None] * random.lognormal(0, 0.15, is_due.shape)
    yield "Steady", np.array([weekly(THREE)]), THREE
    yield "One closed 4 weeks ago", np.array([weekly(THREE, TWO, 4)]), TWO
    yield "One opened 4 weeks ago", np.array([weekly(TWO, THREE, 4)]), THREE
    yield "Orders every 4, 6 and 8 weeks", np.array([lumps]), THREE
    yield "Haphazard orders, shared as other SKUs'", np.array([haphazard(THREE), *others]), THREE
    own = (0.1, 0.1, 0.8)
    yield "Haphazard orders, shared otherwise", np.array([haphazard(own), *others]), own


def shares() -> None:
    misses = []
    for seed in range(RUNS):
        for name, orders, right in shapes(np.random.default_rng(seed)):
            found = {"promotool": recent_shares(orders).by_sku[0]}
            for weeks in (QUARTER, YEAR):
                recent = orders[0, :, -weeks:].sum(axis=1)
                found[f"Last {weeks} weeks"] = recent / max(recent.sum(), 1e-9)
            misses.append(
                {"Orders": name} | {k: 100 * abs(v - right).max() for k, v in found.items()}
            )
    print(pd.DataFrame(misses).groupby("Orders", sort=False).mean().round(1).to_string())


def seconds(*words: object) -> float:
    started = time.process_time()
    promotool([str(word) for word in words], standalone_mode=False)
    return time.process_time() - started


def write(rows: pd.DataFrame, path: Path) -> Path:
    rows = rows.assign(week=monday_texts(rows["week"])) if "week" in rows else rows
    rows.to_csv(path, index=False)
    return path


def measure(skus: int, folder: Path) -> dict[str, float]:
    size = replace(sample.THESIS, skus=skus, lines=sample.THESIS.lines * skus // sample.THESIS.skus)
    company = sample.simulate(date.today(), size=size)
    totals = company.shipments
    parts = pd.concat(
        totals.assign(ship_to=f"DC {k}", units=(totals["units"] * share).round())
        for k, share in enumerate(FIVE, 1)
    )
    figures = {}
    for name, rows, split in (("totals", totals, "none"), ("warehouses", parts, "ship_to")):
        file, source = folder / f"{name}.promo", partial(write, path=folder / "source.csv")
        for kind in ("products", "promotions"):
            seconds("import", file, kind, source(getattr(company, kind)))
        is_last = rows["week"] == rows["week"].max()
        figures[f"{name}: rows"] = len(rows)
        figures[f"{name}: import, s"] = seconds("import", file, "shipments", source(rows[~is_last]))
        figures[f"{name}: one more week, s"] = seconds(
            "import", file, "shipments", source(rows[is_last])
        )
        out = folder / f"{name}.csv"
        figures[f"{name}: export, s"] = seconds(
            "export", file, "--out", out, "--all-weeks", "--split", split
        )
    return figures | clicks(file, totals["retailer"].iloc[0])


def clicks(file: Path, retailer: str) -> dict[str, float]:
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication
    from window import Steps, settle

    from promotool.ui.dialogs.data.warehouses import WarehousesDialog
    from promotool.ui.document.navigation import records_of
    from promotool.ui.startup.application import open_window

    window, steps = (
        open_window(QApplication.instance() or QApplication([]), file),
        Steps(time.thread_time),
    )
    window.go(records_of("retailers"))
    settle(window)
    for _ in range(3):
        with steps.timed("open the warehouses"):
            (dialog := WarehousesDialog(window.document, retailer)).open()
        settle(window)
        for number in range(ROUNDS // 3):
            with steps.timed("choose a week"):
                dialog.ui.week.setCurrentIndex(number + 1)
            dialog.ui.grid.go_to(number, 2)
            QTest.keyClick(dialog.ui.grid, Qt.Key.Key_7)
            with steps.timed("type a share"):
                dialog.ui.grid.finish_typing()
        dialog.reject()
    if not window.document.workspace.undo_steps:
        raise SystemExit("The shares were not saved.")
    window.close()
    return steps.percentiles()


def speed(sizes: list[int]) -> None:
    results = {}
    for skus in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            results[f"{skus} SKUs"] = measure(skus, Path(scratch))
    print(pd.DataFrame(results).round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["shares", "speed"])
    parser.add_argument("--skus", nargs="+", type=int, default=[52, 260])
    arguments = parser.parse_args()
    shares() if arguments.what == "shares" else speed(arguments.skus)
