"""Models side by side on later weeks that none of them has seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..domain import serialization
from ..domain.errors import InputError
from ..domain.planning import PlanningData
from ..domain.progress import SILENT, Progress
from ..domain.serialization import stored
from ..domain.threads import one_thread
from ..domain.weeks import QUARTER, offset_label, week_label
from .accuracy import accuracy
from .learning.trials import SHORTEST_HISTORY, TRIALS, Trial, origins, roll, side_by_side
from .lift.methods import MODELS, check_name
from .lookup import Floats, Ints
from .market import Market
from .windows import SHOWN_WEEKS

_QUARTERS = 3
_COLUMNS = ["level", "by", "value", "model", "cases", "wape", "mape", "bias", "coverage"]
_FAR = 99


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
    for name in names:
        check_name(name)
    market = Market.of(data, progress.part(0, 0.05, "Reading the history"))
    scored = origins(market.history, _QUARTERS)
    if not scored:
        raise InputError(
            f"A backtest needs at least {SHORTEST_HISTORY + QUARTER} weeks of history. "
            "Import earlier sales or shipments."
        )
    trials: dict[str, list[Trial]] = {name: [] for name in names}
    cuts = origins(market.history, len(scored) + TRIALS)
    with one_thread():
        for name, _, _, trial in roll(
            market, names, cuts, progress.part(0.05, 0.95, "Trying the models")
        ):
            trials[name] += [trial] if trial else []
    weeks = range(scored[0], market.history.stop)
    offsets = _offsets(market, weeks)
    rows: list[tuple[object, ...]] = []
    for name in names:
        progress(0.95, "Scoring")
        rows += _scores(market, name, side_by_side(trials[name][-len(scored) :]), offsets)
    if not rows:
        raise InputError(
            f"No promotion has actual volumes since {week_label(weeks[0])}, so there is nothing "
            "to compare. Import the promotions of that time."
        )
    return Backtest(
        pd.DataFrame(rows, columns=_COLUMNS),
        f"Each quarter from {week_label(weeks[0])} to {week_label(weeks[-1])} was forecast by "
        "models trained on earlier weeks only; consumer volume is scored in promotion weeks, and "
        f"shipments within {SHOWN_WEEKS} weeks of one.",
    )


def _offsets(market: Market, weeks: range) -> Ints:
    """Series by weeks: the distance from the nearest promotion week, negative before it."""
    promoted = market.promoted(range(weeks.start - SHOWN_WEEKS, weeks.stop + SHOWN_WEEKS)) > 0
    offsets = np.full((len(promoted), len(weeks)), _FAR)
    for k in sorted(range(-SHOWN_WEEKS, SHOWN_WEEKS + 1), key=lambda k: (-abs(k), -k)):
        offsets[promoted[:, SHOWN_WEEKS - k :][:, : len(weeks)]] = k
    return offsets


def _scores(
    market: Market, name: str, volumes: dict[str, Floats], offsets: Ints
) -> Iterator[tuple[object, ...]]:
    named = market.label("model_group")
    groups = np.where(named == "", market.label("category"), named)
    scopes = {"consumer": ("sold", offsets == 0), "shipment": ("shipped", offsets != _FAR)}
    for level, (outcome, near) in scopes.items():
        cells = np.nonzero(near & ~np.isnan(volumes[outcome]))
        actual, forecast = volumes[outcome][cells], volumes[level][cells]
        low, high = volumes[f"{level}_low"][cells], volumes[f"{level}_high"][cells]
        inside = (low <= actual) & (actual <= high)
        splits = {
            "all": np.full(len(actual), "All", object),
            "group": np.where(groups == "", "No group", groups)[cells[0]],
            "retailer": market.label("retailer")[cells[0]],
        } | ({"offset": offsets[cells]} if level == "shipment" else {})
        for by, values in splits.items():
            for value, rows in sorted(pd.Series(values).groupby(values).indices.items()):
                score = accuracy(actual[rows], forecast[rows])
                figures = score.cases, score.wape, score.mape, score.bias, inside[rows].mean()
                yield level, by, offset_label(value) if by == "offset" else value, name, *figures
