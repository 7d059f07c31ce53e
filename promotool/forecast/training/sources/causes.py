"""The ways in which promotions depress a category's normal weeks, as the terms of a regression."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, totals
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ...lift.dip import Dip, weeks_after

DIP = slice(0, QUARTER)
"""The first causes are the SKU's own uplift of 1, 2, ... weeks before."""
SISTERS = slice(QUARTER, QUARTER + 1)
"""The next is the pressure of its sisters' promotions."""
PAIRS = slice(QUARTER + 1, QUARTER + 2)
"""Then comes what its pairs take, as they were measured one by one."""
FIXED = slice(QUARTER + 2, QUARTER + 3)
"""The last is how the dip would change if it did not follow the uplift."""
CAUSES = QUARTER + 3


@dataclass(frozen=True)
class Category:
    """A category's series, and where the days of their promotion `rows` echo in later weeks."""

    name: str
    series: Ints
    rows: Ints
    echo: Floats
    cells: Ints
    """The place of each part of the echo, among lags by series by weeks."""

    @classmethod
    def all_of(cls, history: History) -> list["Category"]:
        members = pd.Series(history.items).groupby(history.label("category")).indices
        return [cls._of(history, str(name), series) for name, series in members.items()]

    @classmethod
    def _of(cls, history: History, name: str, series: Ints) -> "Category":
        rows = history.counted_rows[np.isin(history.planned_series[history.counted_rows], series)]
        weeks, echo = weeks_after(history, rows)
        row, half, lag = np.nonzero(echo)
        column, width = weeks[row, half + lag] - history.weeks.start, len(history.weeks)
        own = np.searchsorted(series, history.planned_series[rows])[row]
        cells, inside = (lag * len(series) + own) * width + column, (column >= 0) & (column < width)
        return cls(name, series, rows[row[inside]], echo[row, half, lag][inside], cells[inside])

    def causes(
        self, dip: Dip, weekly: Floats, uplift: Floats, pressure: Floats, by_pairs: Floats
    ) -> Floats:
        """Return the causes by series by weeks, for a dip that takes these `weekly` shares.

        `uplift` is for each row of the plan. The two matrices are for all series of the history.
        """
        shape = len(self.series), by_pairs.shape[1]
        causes, uplift = np.empty((CAUSES, *shape)), uplift[self.rows]
        lagged = totals(self.cells, self.echo * dip.size(uplift), causes[DIP].size)
        causes[DIP] = lagged.reshape(QUARTER, *shape)
        causes[SISTERS], causes[PAIRS] = (
            pressure[self.series, : shape[1]],
            1 - by_pairs[self.series],
        )
        lag, cell = np.divmod(self.cells, causes[0].size)
        if_fixed = self.echo * weekly[lag] * (dip.usual_uplift - uplift)
        causes[FIXED] = totals(cell, if_fixed, causes[0].size).reshape(shape)
        return causes
