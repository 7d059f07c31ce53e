"""Trying a model on weeks that it has not seen, to learn its bias and its ranges."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...domain.weeks import QUARTER
from ..baseline import Baselines
from ..cannibalization import Links
from ..forecasting import project
from ..lookup import Floats
from ..market import Market
from ..model import Model
from ..ranges import Ranges, order_scale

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
    """The promoted lines that started in the quarter."""

    @classmethod
    def of(cls, model: Model, baselines: Baselines, whole: Market) -> "Trial":
        known = baselines.market
        weeks = range(known.history.stop, known.history.stop + QUARTER)
        result = project(model, baselines, Links.of(known, model.pairs), weeks)
        series = np.arange(len(whole.items))[:, None]
        outcomes = {
            "sold": whole.actual(whole.sold, series, np.asarray(weeks)),
            "shipped": whole.actual(whole.shipped, series, np.asarray(weeks)),
            "promoted": whole.promoted(weeks),
        }
        lines = result.lines
        started = lines["promoted"] & lines["week"].between(weeks[0], weeks[-1])
        return cls(result.volumes | outcomes, lines.loc[started, ["promo_id", "sku", "consumer"]])


def calibrated(model: Model, trials: list[Trial]) -> Model:
    if not trials:
        return model
    v = {name: np.hstack([trial.volumes[name] for trial in trials]) for name in trials[0].volumes}
    promoted = (v["promoted"] > 0) & ~np.isnan(v["sold"]) & (v["consumer"] > 0)
    correction = 1.0
    if promoted.any() and not model.is_starter:
        trust = promoted.sum() / (promoted.sum() + 20)
        correction = float(
            np.clip(v["sold"][promoted].sum() / v["consumer"][promoted].sum(), 0.8, 1.4) ** trust
        )
    normal, loading = v["promoted"] == 0, v["shipment"] != v["shipment_baseline"]
    consumer = np.where(promoted, v["consumer"] * correction, v["consumer"])
    shoppers = v["sold"], consumer, consumer
    orders = v["shipped"], v["shipment"], order_scale(v["shipment"], v["shipment_baseline"])
    ranges = model.ranges
    return replace(
        model,
        correction=correction,
        ranges=Ranges(
            ranges.normal.learnt(*(values[normal] for values in shoppers)),
            ranges.promoted.learnt(*(values[promoted] for values in shoppers)),
            ranges.normal_orders.learnt(*(values[~loading] for values in orders)),
            ranges.loading.learnt(*(values[loading] for values in orders)),
        ),
    )
