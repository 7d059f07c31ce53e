"""Speed and memory at the thesis's size and at ten times that, each beside its baseline.

    python benchmarks/speed.py [--sizes thesis tenfold] [--keep FOLDER]

It needs Linux, a display (`xvfb-run` will do) and a machine with nothing else to do.
The data is simulated.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
PROMOTOOL = ("-c", "from promotool.ui.cli import main; main()")
KINDS = ("products", "sales", "shipments", "promotions")
STARTS = 7
SITTING = ("clicks", "results", "plan", "calendar", "places", "jobs", "reimport")
"""These parts run in one window, so that its memory is that of a planner who has used them all."""

WRITE_FILES = """
import sys
from datetime import date
from promotool import sample
from promotool.domain.weeks import monday_texts
company = sample.simulate(date.today(), size=getattr(sample, sys.argv[2].upper()))
for kind in sys.argv[3:]:
    rows = getattr(company, kind)
    rows = rows.assign(week=monday_texts(rows["week"])) if "week" in rows else rows
    rows.to_csv(f"{sys.argv[1]}/{kind}.csv", index=False)
"""
WRITE_LEDGER = """
import sys
import numpy as np
import pandas as pd
row = np.arange(1_000_000)
weeks = pd.date_range("2024-01-01", periods=100, freq="7D").strftime("%Y-%m-%d").to_numpy()
ledger = pd.DataFrame({
    "Customer": np.where(row % 100_000, "", np.char.add("Chain ", (row // 100_000).astype(str))),
    "Item": 50_000 + row // 100 % 1_000,
    "Week": weeks[row % 100],
    "Key": np.where(row % 17, "K1", "K9"),
    "Quantity": np.random.default_rng(0).integers(1, 900, len(row)),
    "Per": 6,
})
path = sys.argv[1]
(ledger.to_csv if path.endswith("csv") else ledger.to_excel)(path, index=False)
"""
ONE_MORE_WEEK = """
import sys
import pandas as pd
for path in sys.argv[1:]:
    rows = pd.read_csv(path, dtype=str)
    last = rows[rows["week"] == rows["week"].max()]
    monday = pd.Timestamp(last["week"].iloc[0]) + pd.Timedelta(weeks=1)
    last.assign(week=f"{monday:%Y-%m-%d}").to_csv(path, mode="a", header=False, index=False)
"""
BARE_IMPORT = """
import sqlite3, sys
import pandas as pd
rows = pd.read_csv(sys.argv[1], dtype={"sku": str})
key = [name for name in ("promo_id", "retailer", "sku", "week") if name in rows]
names = ", ".join(f'"{name}"' for name in rows)
with sqlite3.connect(sys.argv[1] + ".db") as db:
    db.execute(f"CREATE TABLE t ({names}, PRIMARY KEY ({', '.join(key)})) WITHOUT ROWID")
    cells = zip(*(rows[name].tolist() for name in rows))
    db.executemany(f"INSERT INTO t VALUES ({', '.join('?' * rows.shape[1])})", cells)
"""
BARE_READ = """
import sqlite3, sys
import pandas as pd
for table in ("sales", "shipments"):
    pd.read_sql(f"SELECT * FROM {table}", sqlite3.connect(sys.argv[1]))
"""
BARE_LINES = """
import sqlite3, sys, time
import pandas as pd
started = time.perf_counter()
tables = "promotions JOIN forecasts USING (promo_id) LEFT JOIN lines USING (promo_id, sku)"
pd.read_sql(f"SELECT * FROM {tables}", sqlite3.connect(sys.argv[1]))
print(time.perf_counter() - started)
"""
BARE_START = """
import os, pandas, pyqtgraph
application = pyqtgraph.mkQApp()
plot = pyqtgraph.PlotWidget()
plot.show()
while not plot.windowHandle().isExposed():
    application.processEvents()
application.processEvents()
os._exit(0)
"""
OUR_START = """
import os, sys
from PySide6.QtWidgets import QApplication
from promotool.ui.cli import main
def until_this_week_is_painted(application):
    window = next(w for w in application.topLevelWidgets() if w.isVisible())
    while not window.windowHandle().isExposed():
        application.processEvents()
    application.processEvents()
    os._exit(0 if window.current.ui.refresh.ui.state.text() else 1)
QApplication.exec = until_this_week_is_painted
main()
"""


def run(*words: object) -> tuple[float, float, str]:
    """The seconds, peak megabytes and output of a Python process."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {words}")
    return time.perf_counter() - started, usage.ru_maxrss / 1e3, output


def measure(size: str, folder: Path) -> dict[str, float]:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    os.environ["XDG_CONFIG_HOME"] = str(folder)
    file = folder / "plan.promo"
    run("-c", WRITE_FILES, folder, size, *KINDS)
    sources = {kind: folder / f"{kind}.csv" for kind in KINDS}
    figures = {
        "import, s": sum(run(*PROMOTOOL, "import", file, *pair)[0] for pair in sources.items()),
        "read_csv and executemany, s": sum(run("-c", BARE_IMPORT, s)[0] for s in sources.values()),
    }
    figures["check, s"] = run(*PROMOTOOL, "check", file)[0]
    figures["read the history with pandas, s"] = run("-c", BARE_READ, file)[0]
    figures["train, s"], figures["train, MB"], _ = run(*PROMOTOOL, "train", file)
    figures["export, s"] = run(*PROMOTOOL, "export", file, "--out", folder / "erp.csv")[0]
    calm = "--out", folder / "erp.csv", "--threshold", "5%", "--frozen", "4"
    figures["export, holding changes back, s"] = run(*PROMOTOOL, "export", file, *calm)[0]
    run("-c", ONE_MORE_WEEK, sources["sales"], sources["shipments"])
    figures["refresh with one new week, s"] = run(*PROMOTOOL, "refresh", file)[0]
    report = "report", file, "--month", time.strftime("%Y-%m"), "--out", folder / "report.pdf"
    figures["monthly report, s"] = run(*PROMOTOOL, *report)[0]
    starts = [(run("-c", OUR_START, file)[0], run("-c", BARE_START)[0]) for _ in range(STARTS)]
    ours, bare = map(statistics.median, zip(*starts, strict=True))
    figures |= {"start, s": ours, "start of a bare plot, s": bare}
    figures["read the lines and their totals with pandas, s"] = float(
        run("-c", BARE_LINES, file)[2]
    )
    figures |= json.loads(run(HERE / "window.py", file, sources["sales"], *SITTING)[2])
    alone = json.loads(run(HERE / "window.py", file, sources["sales"], "reimport")[2])
    figures |= {f"in a new window: {name}": figure for name, figure in alone.items()}
    for suffix in ("csv", "xlsx") if size == "thesis" else ():
        run("-c", WRITE_LEDGER, ledger := folder / f"shipments ledger.{suffix}")
        copy = shutil.copy(file, folder / "copy.promo")
        figures |= json.loads(run(HERE / "window.py", copy, ledger, "dialog")[2])
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", default=["thesis", "tenfold"])
    parser.add_argument("--keep", type=Path, help="leave the files in this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = arguments.keep or Path(scratch)
        results = {size: measure(size, root / size) for size in arguments.sizes}
    print(f"| Measure | {' | '.join(results)} |\n|---|{'---:|' * len(results)}")
    for name in results[arguments.sizes[0]]:
        decimals = 2 if name.endswith(", s") else 0
        cells = (f"{r[name]:,.{decimals}f}" if name in r else "" for r in results.values())
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
