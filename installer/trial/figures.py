"""One company's import, training and export, and whether two systems agree on the result."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from promotool.domain.weeks import monday_texts
from promotool.sample import SMALL, simulate

from .expectations import expect

PROMO_FILE = "Plan Łódź [2].promo"

_RESULTS = ("forecast", "export")
# Training magnifies a difference in the last bit, since a tree then splits elsewhere.
_MOST_APART_AFTER_TRAINING = 0.005
_LAST_DECIMAL = 1e-4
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
    """`promotool` runs a command, whose arguments are texts and paths."""
    for kind, name in _SOURCES.items():
        promotool("import", folder / PROMO_FILE, kind, folder / name)
    promotool("train", folder / PROMO_FILE)
    for command in _RESULTS:
        write_result(promotool, command, folder, today)


def write_result(promotool: Callable[..., object], command: str, folder: Path, today: date) -> None:
    weeks = ("--from", today.isoformat(), "--weeks", "26")
    promotool(command, folder / PROMO_FILE, *weeks, "--out", folder / f"{command}.csv")


def compare_training(windows: Path, linux: Path) -> float:
    """The row-by-row differences as a share of the volume, in the column where that is most."""
    shares = []
    for command in _RESULTS:
        ours, theirs = _read(command, windows), _read(command, linux)
        expect(theirs.sum().all(), f"The {command} has a column without figures.")
        shares.append(float((ours.sub(theirs, fill_value=0).abs().sum() / theirs.sum()).max()))
        expect(shares[-1] < _MOST_APART_AFTER_TRAINING, f"The {command} is {shares[-1]:.2%} off.")
    return max(shares)


def compare_forecasts(windows: Path, linux: Path) -> int:
    """Returns how many figures agree, which must be all."""
    ours, theirs = _read("forecast", windows), _read("forecast", linux)
    expect(ours.index.equals(theirs.index), "The forecast has other rows than on Linux.")
    same = np.allclose(ours, theirs, rtol=0, atol=1.5 * _LAST_DECIMAL)
    expect(same, f"One file gives forecasts up to {(ours - theirs).abs().max(axis=None)} apart.")
    return int(ours.size)


def _read(command: str, folder: Path) -> pd.DataFrame:
    table = pd.read_csv(folder / f"{command}.csv", dtype={"sku": str})
    return table.set_index(["retailer", "sku", "week"])
