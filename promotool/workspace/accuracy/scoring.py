"""Scores the exported forecasts against the actuals, and finds the worst misses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from promotool.forecast import Accuracy, accuracy

from .past_forecasts import CONSUMER_FORECASTS, SHIPMENT_FORECASTS, PastForecasts
from .planned_lines import LINE

MEASURES: dict[str, Callable[[Accuracy], float]] = {
    "1 − WAPE": lambda found: 1 - found.wape,
    "1 − MAPE": lambda found: 1 - found.mape,
    "Bias": lambda found: found.bias,
}

_LABELS = ("retailer", "brand", "month", "edited")
_WORST = 10
"""This many misses are listed, which is as many as a planner will look into."""
_AROUND_WEEK_N = range(-3, 4)
_NOTICEABLE = 0.005
"""A smaller difference in accuracy is lost in the rounding of the percentages on screen."""

Scores = Mapping[str, Accuracy]
"""This holds an accuracy by the name of each forecast."""


@dataclass(frozen=True)
class ValueAdded:
    """A person's forecast against the model's, on the lines where the person gave one."""

    lines: int
    won: int
    """On this many lines the person was closer."""
    person: float
    model: float
    """This and `person` are accuracies, as 1 - WAPE."""

    @classmethod
    def of(cls, cases: pd.DataFrame, rival: str, by: Sequence[str] = LINE) -> "ValueAdded | None":
        found = _scores(cases, (rival, "model"))
        if pd.isna(found["model"].wape):
            return None
        errors = cases[[rival, "model"]].sub(cases["actual"], axis=0).abs()
        errors = errors.groupby([cases[name] for name in by]).sum()
        won = int((errors[rival] < errors["model"]).sum())
        return cls(len(errors), won, 1 - found[rival].wape, 1 - found["model"].wape)

    @property
    def lead(self) -> int:
        """Return 1 if the person did noticeably better, -1 if noticeably worse, and else 0."""
        gain = self.person - self.model
        if abs(gain) > _NOTICEABLE:
            return 1 if gain > 0 else -1
        return 0


@dataclass(frozen=True)
class VolumeScores:
    """How the forecasts of one volume fared: of shipments, or of consumer volume."""

    forecasts: Sequence[str]
    overall: Mapping[str, Scores]
    """The keys are "total" and "week", as far as there are cases."""
    groups: Mapping[str, Mapping[Any, Scores]]
    """The keys are a label and its value. "offset" scores weeks, and the others score totals."""
    edits: ValueAdded | None
    """Edits are scored by week where possible, since one may just move volume between weeks."""
    misses: pd.DataFrame
    """These lines' DP totals were the most units out. The other volume is in `beside_…`."""

    @classmethod
    def of(
        cls, cases: Mapping[str, pd.DataFrame], forecasts: Sequence[str], beside: pd.DataFrame
    ) -> "VolumeScores":
        totals = cases["total"]
        groups = {label: _scores_by(totals, label, forecasts) for label in _LABELS}
        if "week" in cases:
            groups["offset"] = _scores_by(cases["week"], "offset", forecasts)
        finest = cases.get("week", totals)
        return cls(
            forecasts,
            {by: _scores(rows, forecasts) for by, rows in cases.items() if len(rows)},
            groups,
            ValueAdded.of(finest[finest["edited"]], "dp"),
            _worst_misses(totals, beside),
        )


@dataclass(frozen=True)
class Scorecard:
    hindsight: PastForecasts
    shipments: VolumeScores
    consumer: VolumeScores
    account_managers: ValueAdded | None
    around_week_n: pd.DataFrame
    """This sums by offset the lines that have all these weeks, so that the weeks compare."""

    @classmethod
    def of(cls, hindsight: PastForecasts) -> "Scorecard":
        shipments, weekly, consumer = hindsight.shipments, hindsight.weekly, hindsight.consumer
        return cls(
            hindsight,
            VolumeScores.of({"total": shipments, "week": weekly}, SHIPMENT_FORECASTS, consumer),
            VolumeScores.of({"total": consumer}, CONSUMER_FORECASTS, shipments),
            ValueAdded.of(consumer.dropna(subset="account"), "account"),
            _around_week_n(weekly),
        )


def _scores(cases: pd.DataFrame, forecasts: Sequence[str]) -> Scores:
    return {name: accuracy(cases["actual"], cases[name]) for name in forecasts}


def _scores_by(cases: pd.DataFrame, label: str, forecasts: Sequence[str]) -> dict[Any, Scores]:
    groups = cases.groupby(cases[label].fillna(""))
    return {value: _scores(rows, forecasts) for value, rows in groups}


def _around_week_n(weekly: pd.DataFrame) -> pd.DataFrame:
    weeks = weekly[weekly["offset"].isin(_AROUND_WEEK_N)]
    weeks = weeks[weeks.groupby(LINE)["offset"].transform("size") == len(_AROUND_WEEK_N)]
    totals = weeks.groupby("offset")[[*SHIPMENT_FORECASTS, "actual", "sold"]].sum()
    if not weeks.groupby(LINE)["sold"].count().all():
        totals = totals.drop(columns="sold")
    return totals.rename(columns={"actual": "shipped"}).reindex(_AROUND_WEEK_N)


def _worst_misses(totals: pd.DataFrame, beside: pd.DataFrame) -> pd.DataFrame:
    totals = totals.assign(miss=totals["dp"] - totals["actual"])
    worst = totals[totals["miss"].abs() > 0].sort_values("miss", key=abs, ascending=False)[:_WORST]
    beside = beside.set_index(LINE)[["dp", "actual"]].add_prefix("beside_").reset_index()
    return worst.merge(beside, on=LINE, how="left")
