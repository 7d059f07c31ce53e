"""A panel's weekly purchases of one SKU, beside what a model expects and its 90% band."""

import pandas as pd

from ..weeks import WeekChart


class TrackingChart(WeekChart):
    range_label = "90% band"

    def track(self, title: str, rows: pd.DataFrame) -> None:
        """Draw one SKU's rows of `Fit.tracking`."""
        weeks = range(rows["week"].min(), rows["week"].max() + 1)
        figures = ["actual", "predicted", "low", "high"]
        weekly = rows.set_index("week")[figures].astype(float).reindex(weeks)
        actual, predicted, low, high = weekly.to_numpy().T
        self.draw(title, weeks, {"sold": actual, "model": predicted}, spread=(low, high))
