"""The accuracy and bias of the whole plan at one distance: in total, by week and by group."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.demand_plan.grouping import Group, Grouping, Selection
from promotool.forecast import accuracy

from .past_forecasts import SMALLEST_EDIT
from .scoring import ValueAdded

FORECASTS = {"naive": "Naive", "model": "Model", "dp": "DP forecast"}
"""The title of each forecast. Each is a step that should improve on the one before it."""
COLOURS = {"naive": "neutral", "model": "model", "dp": "dp"}
"""The name of each forecast's colour, on screen and in the report."""
LEVELS = {"brand": "Brand", "retailer": "Retailer", "sku": "SKU"}

_SCORES = [
    *("actual", "missed", "zeros_left_out"),
    *(f"{name}_{score}" for name in FORECASTS for score in ("wape", "mape", "bias")),
]


@dataclass(frozen=True, eq=False)
class JudgedPlan:
    """Forecasts beside actuals, as series by weeks. A miss is always that of one series and week.

    Its scores have the `actual` volume, the volume that the `final` forecast `missed` by, the
    `zeros_left_out` of MAPE, and for each of `FORECASTS` errors named like `dp_wape`, `dp_mape` and
    `dp_bias`. The matrices hold only series that are judged, and in short floats, since a large
    maker's have millions of cells.
    """

    ahead: int
    is_replay: bool
    """Whether the forecasts are training's, which has no DP forecast."""
    weeks: range
    grouping: Grouping
    actual: NDArray[np.float32]
    """NaN where a week is not judged."""
    forecasts: dict[str, NDArray[np.float32]]
    age: NDArray[np.float16]
    """How many weeks ahead each forecast was made: over `ahead` if a week had no export."""
    all_series: int
    """The number of series in the file, judged or not."""

    @property
    def final(self) -> str:
        """The name of the last of `FORECASTS` that there is."""
        return "model" if self.is_replay else "dp"

    @cached_property
    def judged_weeks(self) -> list[int]:
        return list(np.asarray(self.weeks)[~np.isnan(self.actual).all(axis=0)].tolist())

    @cached_property
    def mean_age(self) -> float:
        return float(self.age[~np.isnan(self.actual)].mean(dtype=float))

    @cached_property
    def share_of_series(self) -> tuple[int, int]:
        """The number of series that are judged, and of all series."""
        return int((~np.isnan(self.actual)).any(axis=1).sum()), self.all_series

    @property
    def levels(self) -> list[str]:
        """The `LEVELS` that divide the plan. A single brand or retailer would repeat the total."""
        return [one for one in LEVELS if one == "sku" or len(self.grouping.children((), one)) > 1]

    def within(self, weeks: range) -> "JudgedPlan":
        part = slice(*(max(week - self.weeks.start, 0) for week in (weeks.start, weeks.stop)))
        return replace(
            self,
            weeks=self.weeks[part],
            actual=self.actual[:, part],
            forecasts={name: values[:, part] for name, values in self.forecasts.items()},
            age=self.age[:, part],
        )

    def work_out(self) -> None:
        """Compute the overall figures now, so that a job can do it before a screen asks."""
        for name in ("judged_weeks", "mean_age", "share_of_series", "total", "edits"):
            getattr(self, name)

    @cached_property
    def total(self) -> pd.Series:
        return self._scores([slice(None)]).iloc[0]

    def by_week(self, group: Selection = ()) -> pd.DataFrame:
        """Return a selection's scores in each of `weeks`, which are the index."""
        members = self.grouping.members(group)
        scores = self._scores((members, column) for column in range(len(self.weeks)))
        return scores.set_axis(self.weeks)

    def by(self, level: str) -> pd.DataFrame:
        """Return the `group`, its `title` and its scores for one of `LEVELS`, most missed first."""
        groups: list[Group] = self.grouping.children((), level)
        scores = self._scores(map(self.grouping.members, groups)).assign(
            group=pd.Series(groups, dtype=object), title=list(map(self.grouping.title, groups))
        )
        scores = scores[(scores["actual"] > 0) | (scores["missed"] > 0)]
        return scores.sort_values("missed", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def edits(self) -> ValueAdded | None:
        """The DP forecast against the model's, in the weeks of a series where they differ."""
        model, dp = self.forecasts["model"], self.forecasts["dp"]
        cells = np.nonzero((np.abs(dp - model) >= SMALLEST_EDIT) & ~np.isnan(self.actual))
        cases = pd.DataFrame({"actual": self.actual[cells], "model": model[cells], "dp": dp[cells]})
        return ValueAdded.of(cases.reset_index(), "dp", by=["index"])

    def _scores(self, parts: Iterable[Any]) -> pd.DataFrame:
        """Return a row of scores for each part, which is an index to the matrices."""
        rows = []
        for part in parts:
            actual = self.actual[part].astype(float)
            found = {name: accuracy(actual, v[part]) for name, v in self.forecasts.items()}
            errors = (figure for one in found.values() for figure in (one.wape, one.mape, one.bias))
            missed = np.nansum(np.abs(self.forecasts[self.final][part] - actual))
            rows.append([np.nansum(actual), missed, found["model"].zeros_left_out, *errors])
        return pd.DataFrame(rows, columns=_SCORES, dtype=float)


def accuracies(scores: pd.DataFrame, error: str = "wape") -> pd.DataFrame:
    """Return 1 less the error of each of `FORECASTS`, and `model_adds` and `edits_add`.

    Those two are each step's added value: its accuracy less that of the step before.
    """
    found = pd.DataFrame({name: 1 - scores[f"{name}_{error}"] for name in FORECASTS})
    return found.assign(
        model_adds=found["model"] - found["naive"], edits_add=found["dp"] - found["model"]
    )
