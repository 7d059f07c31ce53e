"""One company's import, training and export, and whether two systems agree on the result."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.weeks import monday_texts
from promotool.sample import SMALL, simulate

from .expectations import expect

PROMO_FILE = "Plan Łódź [2].promo"

_RESULTS = ("forecast", "export")
# Training magnifies a difference in the last bit, since a tree then splits elsewhere.
_MOST_APART_AFTER_TRAINING = 0.005
_LAST_DECIMAL = 1e-4
"""The last decimal that a forecast file has, in which rounding may differ."""
_SOURCES = {
    "products": "products.xlsx",
    "sales": "sales.csv",
    "shipments": "shipments.csv",
    "promotions": "promotions.csv",
}


def write_sources(folder: Path, today: date) -> None:
    company = simulate(today, size=SMALL)
    folder.mkdir(parents=True)
    for kind, name in _SOURCES.items():
        frame = getattr(company, kind)
        if "week" in frame:
            frame = frame.assign(week=monday_texts(frame["week"]))
        save = frame.to_excel if name.endswith(".xlsx") else frame.to_csv
        save(folder / name, index=False)


def produce(promotool: Callable[..., object], folder: Path, today: date) -> None:
    """Import, train, forecast and export. `promotool` runs one command of texts and paths."""
    for kind, name in _SOURCES.items():
        promotool("import", folder / PROMO_FILE, kind, folder / name)
    promotool("train", folder / PROMO_FILE)
    for command in _RESULTS:
        write_result(promotool, command, folder, today)


def write_result(promotool: Callable[..., object], command: str, folder: Path, today: date) -> None:
    weeks = ("--from", today.isoformat(), "--weeks", "26")
    promotool(command, folder / PROMO_FILE, *weeks, "--out", folder / f"{command}.csv")


def compare_training(windows: Path, linux: Path) -> float:
    """Return the row-by-row differences as a share of the volume, in the worst column."""
    shares = []
    for command in _RESULTS:
        on_windows, on_linux = _read(command, windows), _read(command, linux)
        expect(on_linux.sum().all(), f"The {command} has a column without figures.")
        shares.append(
            float((on_windows.sub(on_linux, fill_value=0).abs().sum() / on_linux.sum()).max())
        )
        expect(shares[-1] < _MOST_APART_AFTER_TRAINING, f"The {command} is {shares[-1]:.2%} off.")
    return max(shares)


def compare_forecasts(windows: Path, linux: Path) -> int:
    """Check that all figures agree, and return how many there are."""
    on_windows, on_linux = _read("forecast", windows), _read("forecast", linux)
    expect(on_windows.index.equals(on_linux.index), "The forecast has other rows than on Linux.")
    same = np.allclose(on_windows, on_linux, rtol=0, atol=1.5 * _LAST_DECIMAL)
    expect(
        same,
        f"One file gives forecasts up to {(on_windows - on_linux).abs().max(axis=None)} apart.",
    )
    return int(on_windows.size)


def _read(command: str, folder: Path) -> pd.DataFrame:
    table = pd.read_csv(folder / f"{command}.csv", dtype={"sku": str})
    return table.set_index([*SERIES, "week"])
