"""A chart of many promotions' volumes, lined up on week n, the first week on the shop floor."""

import pandas as pd

from promotool.domain.weeks import offset_label

from .weeks import WeekChart


class OffsetChart(WeekChart):
    def draw_totals(self, title: str, totals: pd.DataFrame) -> None:
        """Draw `totals`, which has a row for each week offset and columns named as in `LOOKS`."""
        offsets = range(totals.index[0], totals.index[-1] + 1)
        self.draw(title, offsets, {name: totals[name].to_numpy(float) for name in totals})
        self.view.contents.name_week = offset_label
