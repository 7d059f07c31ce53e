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

# Each with the difference that rounding alone can make in it.
_RESULTS = {"forecast.csv": 0.011, "erp.csv": 1.0}
_RELATIVE_TOLERANCE = 1e-4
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
    file, weeks = folder / PROMO_FILE, ("--from", today.isoformat(), "--weeks", "26")
    for kind, name in _SOURCES.items():
        promotool("import", file, kind, folder / name)
    promotool("train", file)
    promotool("forecast", file, *weeks, "--out", folder / "forecast.csv")
    promotool("export", file, *weeks, "--out", folder / "erp.csv")


def compare(windows: Path, linux: Path) -> str:
    findings = []
    for name, rounding in _RESULTS.items():
        ours, theirs = (
            pd.read_csv(folder / name, dtype={"sku": str}).set_index(["retailer", "sku", "week"])
            for folder in (windows, linux)
        )
        expect(theirs.sum().all(), f"{name} has a column without figures.")
        expect(ours.index.equals(theirs.index), f"{name} has other rows than on Linux.")
        finding = f"{name}: {ours.size:,} figures, at most {(ours - theirs).abs().max(axis=None):g}"
        close = np.allclose(ours, theirs, _RELATIVE_TOLERANCE, rounding, equal_nan=True)
        expect(close, f"Too far apart. {finding} from Linux's")
        findings.append(f"{finding} from Linux's")
    return "; ".join(findings)
