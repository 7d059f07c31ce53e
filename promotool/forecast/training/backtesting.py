"""Models side by side on later weeks that none of them has seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints
from promotool.domain.errors import InputError
from promotool.domain.planning import PlanningData
from promotool.domain.progress import SILENT, Progress
from promotool.domain.promotions import LOADING_WEEKS
from promotool.domain.stored_models import serialization
from promotool.domain.stored_models.serialization import stored
from promotool.domain.threads import one_thread
from promotool.domain.weeks import QUARTER, offset_label, week_label
from promotool.history import History

from ..errors.accuracy import accuracy
from ..lift.features.promoted_weeks import product_groups
from ..lift.models.methods import MODELS, check_name
from .rolling_origin import FOLDS, SHORTEST_HISTORY, Fold, origins, roll, side_by_side

_QUARTERS = 3
"""A backtest scores at most so many of the last quarters."""
_COLUMNS = ["level", "by", "value", "model", "cases", "wape", "mape", "bias", "coverage"]
_FAR = 99
"""The offset that marks a week with no promotion within `LOADING_WEEKS`."""


@stored("backtest")
@dataclass(frozen=True)
class Backtest:
    table: pd.DataFrame
    """level (consumer, shipment), by (all, group, retailer, offset), value, model, cases, and as
    fractions wape, mape, bias and coverage: the part of the actuals inside the 80% range."""
    method: str

    def to_json(self) -> str:
        return serialization.dump(self)

    @classmethod
    def from_json(cls, text: str) -> "Backtest":
        return serialization.load(text, cls, "backtest", "Run it again.")


def backtest(
    data: PlanningData, names: Sequence[str] = tuple(MODELS), progress: Progress = SILENT
) -> Backtest:
    """Score the named models on the last quarters, each forecast from earlier weeks only."""
    for name in names:
        check_name(name)
    history = History.of(data, progress.part(0, 0.05, "Reading the history"))
    scored = origins(history.weeks, _QUARTERS)
    if not scored:
        raise InputError(
            f"A backtest needs at least {SHORTEST_HISTORY + QUARTER} weeks of history. "
            "Import earlier sales or shipments."
        )
    folds: dict[str, list[Fold]] = {name: [] for name in names}
    cuts = origins(history.weeks, len(scored) + FOLDS)
    with one_thread():
        steps = roll(history, names, cuts, progress.part(0.05, 0.95, "Trying the models"))
        for name, _, _, fold in steps:
            folds[name] += [fold] if fold else []
    weeks = range(scored[0], history.weeks.stop)
    offsets = _offsets(history, weeks)
    rows: list[tuple[object, ...]] = []
    for name in names:
        progress(0.95, "Scoring")
        rows += _scores(history, name, side_by_side(folds[name][-len(scored) :]), offsets)
    if not rows:
        raise InputError(
            f"No promotion has actual volumes since {week_label(weeks[0])}, so there is nothing "
            "to compare. Import the promotions of that time."
        )
    return Backtest(
        pd.DataFrame(rows, columns=_COLUMNS),
        f"Each quarter from {week_label(weeks[0])} to {week_label(weeks[-1])} was forecast by "
        "models trained on earlier weeks only; consumer volume is scored in promotion weeks, and "
        f"shipments within {LOADING_WEEKS} weeks of one.",
    )


def _offsets(history: History, weeks: range) -> Ints:
    """Return series by weeks: the distance from the nearest promotion week, negative before it."""
    promoted = history.promoted(range(weeks.start - LOADING_WEEKS, weeks.stop + LOADING_WEEKS)) > 0
    offsets = np.full((len(promoted), len(weeks)), _FAR)
    for k in sorted(range(-LOADING_WEEKS, LOADING_WEEKS + 1), key=lambda k: (-abs(k), -k)):
        offsets[promoted[:, LOADING_WEEKS - k :][:, : len(weeks)]] = k
    return offsets


def _scores(
    history: History, name: str, volumes: dict[str, Floats], offsets: Ints
) -> Iterator[tuple[object, ...]]:
    groups = product_groups(history)
    scopes = {"consumer": ("sold", offsets == 0), "shipment": ("shipped", offsets != _FAR)}
    for level, (outcome, near) in scopes.items():
        cells = np.nonzero(near & ~np.isnan(volumes[outcome]))
        actual, forecast = volumes[outcome][cells], volumes[level][cells]
        low, high = volumes[f"{level}_low"][cells], volumes[f"{level}_high"][cells]
        inside = (low <= actual) & (actual <= high)
        splits = {
            "all": np.full(len(actual), "All", object),
            "group": np.where(groups == "", "No group", groups)[cells[0]],
            "retailer": history.label("retailer")[cells[0]],
        } | ({"offset": offsets[cells]} if level == "shipment" else {})
        for by, values in splits.items():
            for value, rows in sorted(pd.Series(values).groupby(values).indices.items()):
                score = accuracy(actual[rows], forecast[rows])
                figures = score.cases, score.wape, score.mape, score.bias, inside[rows].mean()
                yield level, by, offset_label(value) if by == "offset" else value, name, *figures
