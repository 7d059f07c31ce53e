"""Rolling origins: fit on earlier weeks, forecast the next quarter, and learn from the errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...domain.progress import Progress
from ...domain.weeks import QUARTER
from ..baseline import Baselines
from ..cannibalization import Links
from ..forecasting import project
from ..lift.methods import METHODS
from ..lookup import Floats
from ..market import Market
from ..model import Model
from .calibration import Unseen, calibrated, with_ranges
from .fitting import Groundwork

TRIALS = 3
"""How many quarters a model is calibrated on."""
SHORTEST_HISTORY = 2 * QUARTER
"""A model is fitted on no fewer weeks than this before it is tried."""


def origins(history: range, most: int) -> list[int]:
    """The first weeks of the last few quarters."""
    cuts = range(history.stop - most * QUARTER, history.stop, QUARTER)
    return [cut for cut in cuts if cut - history.start >= SHORTEST_HISTORY]


@dataclass(frozen=True)
class Trial:
    """A forecast of the quarter after the model's history, beside what then happened."""

    volumes: dict[str, Floats]
    """Series by weeks: those of a forecast, and the part of the week that was `promoted`."""
    lines: pd.DataFrame
    """promo_id, sku, consumer: the promoted lines that started in the quarter."""
    unseen: Unseen

    @classmethod
    def of(cls, model: Model, baselines: Baselines, whole: Market, progress: Progress) -> "Trial":
        known = baselines.market
        weeks = range(known.history.stop, known.history.stop + QUARTER)
        links = Links.of(known, model.pairs)
        result = project(model, baselines, links, weeks, progress)
        progress(1.0)
        series = np.arange(len(whole.items))[:, None]
        outcomes = {
            "sold": whole.actual(whole.sold, series, np.asarray(weeks)),
            "shipped": whole.actual(whole.shipped, series, np.asarray(weeks)),
            "promoted": whole.promoted(weeks),
        }
        lines = result.lines
        started = lines["promoted"] & lines["week"].between(weeks[0], weeks[-1])
        return cls(
            result.volumes | outcomes,
            lines.loc[started, ["promo_id", "sku", "consumer"]],
            Unseen.of(model, baselines, links, weeks),
        )


def side_by_side(trials: Sequence[Trial]) -> dict[str, Floats]:
    """The volumes of consecutive trials as one stretch of weeks."""
    return {
        name: np.hstack([trial.volumes[name] for trial in trials]) for name in trials[0].volumes
    }


def roll(
    market: Market, names: Sequence[str], cuts: Sequence[int], progress: Progress
) -> Iterator[tuple[str, Groundwork, Model, Trial | None]]:
    """At each cut each model, calibrated on its earlier trials, and its trial if weeks follow."""
    trials: dict[str, list[Trial]] = {name: [] for name in names}
    steps = [(cut, name) for cut in cuts for name in names]
    laid: dict[tuple[int, bool], Groundwork] = {}
    for done, (cut, name) in enumerate(steps):
        part = progress.part(done / len(steps), (done + 1) / len(steps))
        key = cut, METHODS[name].follows_thesis  # the thesis's models share their groundwork
        if key not in laid:
            laid = {
                key: Groundwork.of(market.before(cut), part.part(0, 0.45), follows_thesis=key[1])
            }
        groundwork, earlier = laid[key], trials[name][-TRIALS:]
        model = groundwork.fit(name, part.part(0.45, 0.85))
        model = calibrated(model, groundwork, [trial.unseen for trial in earlier])
        if earlier:
            model = with_ranges(model, side_by_side(earlier))
        trial = None
        if cut < market.history.stop:
            trial = Trial.of(model, groundwork.baselines, market, part.part(0.85, 1))
            trials[name].append(trial)
        yield name, groundwork, model, trial
