"""The backtest that the file keeps, and its figures as a planner reads them."""

from dataclasses import dataclass

import pandas as pd

from promotool.domain.progress import SILENT, Progress
from promotool.forecast import Backtest
from promotool.store.forecasts import models

from ..models import training
from ..open_file import Workspace


@dataclass(frozen=True)
class Comparison:
    at: str
    method: str
    scores: pd.DataFrame
    """This is the backtest's table, with `accuracy` (1 - WAPE) and `thesis_accuracy` (1 - MAPE)."""

    def overall(self, level: str) -> pd.DataFrame:
        """Return a row for each model, the most accurate first."""
        return self._rows(level, "all").sort_values("accuracy", ascending=False, kind="stable")

    def split(self, level: str, by: str, measure: str) -> pd.DataFrame:
        """Return a row per group, retailer or offset, with `cases` and a column per model."""
        rows = self._rows(level, by)
        table = rows.pivot(index="value", columns="model", values=measure)
        table = table.reindex(index=rows["value"].unique(), columns=rows["model"].unique())
        return table.assign(cases=rows.groupby("value")["cases"].max())

    def _rows(self, level: str, by: str) -> pd.DataFrame:
        return self.scores[(self.scores["level"] == level) & (self.scores["by"] == by)]


def shortfall(figures: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return how far each figure lies from a perfect score."""
    return (figures - {"bias": 0.0, "coverage": 0.8}.get(measure, 1.0)).abs()


def run(workspace: Workspace, progress: Progress = SILENT) -> None:
    """Backtest all models, and keep the result in place of the last."""
    body = training.backtest(workspace, progress).to_json()
    progress(1, "Saving the backtest")
    with workspace.store.writing():
        models.set_backtest(workspace.store, workspace.log("Run a backtest"), body)


def latest(workspace: Workspace) -> Comparison | None:
    found = models.backtest(workspace.store)
    if found is None:
        return None
    backtest = Backtest.from_json(found[0])
    table = backtest.table
    scores = table.assign(accuracy=1 - table["wape"], thesis_accuracy=1 - table["mape"])
    return Comparison(found[1], backtest.method, scores)
