"""Fitting every part of a model to one stretch of history."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.progress import Progress

from ..baseline.baselines import BaselineRule, Baselines
from ..cannibalization import Cannibalization
from ..features.drivers import Drivers
from ..features.holidays import Holidays
from ..inputs.history import History
from ..lift.interface import Examples
from ..lift.methods import METHODS
from ..model import Model
from ..starter import starter_model
from .cannibalization_pairs import fit_alone, fit_together
from .examples import gather
from .level_blend import with_level_blend
from .loading_profiles import fit_profiles
from .past_loading import PastLoading
from .seasons import order_season, sales_season

FEWEST_EXAMPLES = 15

_HEADROOM = 1.5


@dataclass(frozen=True)
class TrainingSet:
    """All of a model but its lift, with the examples to learn that from."""

    model: Model
    baselines: Baselines
    examples: Examples
    drivers: Drivers

    @classmethod
    def of(cls, history: History, progress: Progress, *, follows_thesis: bool) -> "TrainingSet":
        rule = BaselineRule()
        if not follows_thesis:
            season = sales_season(history, progress.part(0, 0.15))
            rule = BaselineRule(follows_consumers=True, season=season)
        pairs = fit_alone(history, rule.season.in_history(history), progress.part(0.15, 0.3))
        cannibalized = Cannibalization.of(history, pairs).past_factors()
        baselines = Baselines.of(history, rule, cannibalized, progress.part(0.3, 0.7))
        if not follows_thesis:
            progress(0.7)
            baselines = with_level_blend(baselines, cannibalized)

        profiles = starter_model().profiles
        if (history.shipped > 0).any():
            past = PastLoading.of(baselines, cannibalized, progress.part(0.7, 0.75))
            profiles = fit_profiles(past, progress.part(0.75, 0.8)) or profiles
            if not follows_thesis:
                ordering = order_season(past, profiles, progress.part(0.8, 0.85))
                baselines = replace(baselines, rule=replace(baselines.rule, order_season=ordering))

        holidays = Holidays.of(history.data.settings.country, history.weeks)
        drivers = Drivers.offered(history.data.lines)
        progress(0.85)
        rows, examples = gather(baselines, drivers, holidays, lagged=not follows_thesis)
        if len(examples) >= FEWEST_EXAMPLES:
            pairs = fit_together(history, pairs, rows, examples, progress.part(0.9, 1))
            together = Cannibalization.of(history, pairs).together(rows)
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
            drivers=self.drivers.seen_in(examples.features.numbers, examples.features.labels),
            lift_limits=(min(float(lowest), 1.0), _HEADROOM * float(highest)),
        )
