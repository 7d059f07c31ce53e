"""Fitting every part of a model to one stretch of history."""

from dataclasses import dataclass, replace

import numpy as np

from ...domain.progress import Progress
from ..baseline import BaselineRule, Baselines
from ..cannibalization import Links
from ..drivers import Drivers
from ..lift.cases import Examples
from ..lift.methods import METHODS
from ..market import Market
from ..model import Model
from ..occasions import Holidays
from ..starter import starter_model
from .examples import gather
from .loads import Loads
from .pairs import fit_alone, fit_together
from .profiles import fit_profiles
from .seasons import order_season, sales_season
from .steadiness import with_steadiness

FEWEST_EXAMPLES = 15

_HEADROOM = 1.5


@dataclass(frozen=True)
class Groundwork:
    """All of a model but its lift, with the examples to learn that from."""

    model: Model
    baselines: Baselines
    examples: Examples
    drivers: Drivers

    @classmethod
    def of(cls, market: Market, progress: Progress, *, follows_thesis: bool) -> "Groundwork":
        rule = BaselineRule()
        if not follows_thesis:
            season = sales_season(market, progress.part(0, 0.15))
            rule = BaselineRule(follows_consumers=True, season=season)
        pairs = fit_alone(market, rule.season.in_history(market), progress.part(0.15, 0.3))
        cannibalized = Links.of(market, pairs).history()
        baselines = Baselines.of(market, rule, cannibalized, progress.part(0.3, 0.7))
        if not follows_thesis:
            progress(0.7)
            baselines = with_steadiness(baselines, cannibalized)

        profiles = starter_model().profiles
        if (market.shipped > 0).any():
            loads = Loads.of(baselines, cannibalized, progress.part(0.7, 0.75))
            profiles = fit_profiles(loads, progress.part(0.75, 0.8)) or profiles
            if not follows_thesis:
                ordering = order_season(loads, profiles, progress.part(0.8, 0.85))
                baselines = replace(baselines, rule=replace(baselines.rule, order_season=ordering))

        holidays = Holidays.of(market.data.settings.country, market.history)
        drivers = Drivers.offered(market.data.lines)
        progress(0.85)
        rows, examples = gather(baselines, drivers, holidays, lagged=not follows_thesis)
        if len(examples) >= FEWEST_EXAMPLES:
            pairs = fit_together(market, pairs, rows, examples, progress.part(0.9, 1))
            together = Links.of(market, pairs).together(rows)
            examples = replace(examples, log_lift=examples.log_lift - np.log(together))
        model = replace(
            starter_model(),
            baseline_rule=baselines.rule,
            holidays=holidays,
            pairs=pairs,
            profiles=profiles,
        )
        return cls(model, baselines, examples, drivers)

    def fit(self, name: str, progress: Progress) -> Model:
        """With the starter's lift if there are too few examples."""
        examples = self.examples
        if len(examples) < FEWEST_EXAMPLES:
            return self.model
        lowest, highest = np.exp(np.quantile(examples.log_lift, (0.01, 0.999)))
        return replace(
            self.model,
            name=name,
            lift=METHODS[name].fit(examples, progress),
            drivers=self.drivers.seen_in(examples.cases.numbers, examples.cases.labels),
            lift_limits=(min(float(lowest), 1.0), _HEADROOM * float(highest)),
        )
