"""Fitting every part of a model to one stretch of history."""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ..baseline.baselines import Baselines
from ..baseline.best import BestBaseline
from ..baseline.method import BaselineMethod
from ..baseline.thesis import ThesisBaseline
from ..lift.cannibalization import Cannibalization
from ..lift.features.cases import Examples
from ..lift.features.drivers import Drivers
from ..lift.models.ensemble import Ensemble
from ..lift.models.mean_correction import mean_correction
from ..lift.models.methods import METHODS
from ..model import Model
from .lift.cannibalization_pairs import fit_together
from .lift.examples import gather
from .recipes import fit_best, fit_thesis

FEWEST_EXAMPLES = 15
"""With fewer past promotion weeks than this, the starter model's lift is the better guess."""
_MOST_ROWS = 50_000
"""The correction from a median to a mean rests on a sample of so many promotion weeks."""
_RECIPES = {ThesisBaseline: (fit_thesis, 1), BestBaseline: (fit_best, QUARTER)}
"""For each baseline method: its recipe, and up to how many weeks ahead its examples are seen."""


@dataclass(frozen=True)
class TrainingSet:
    """All of a model but its lift, with the examples to learn that from."""

    model: Model
    baselines: Baselines
    examples: Examples
    drivers: Drivers

    @classmethod
    def of(
        cls, history: History, method: type[BaselineMethod], progress: Progress
    ) -> "TrainingSet":
        recipe, weeks_ahead = _RECIPES[method]
        model, demand, disturbed = recipe(history, progress.part(0, 0.75))
        if history.by_shipments.any():  # Their loading is now known better.
            del demand
            demand = model.baseline_rule.demand(history, model.profiles)
        baselines = Baselines.of(model.baseline_rule, demand, disturbed)
        drivers = Drivers.offered(history.data.lines)
        progress(0.85)
        rows, examples = gather(baselines, drivers, model.holidays, weeks_ahead)
        if len(examples) >= FEWEST_EXAMPLES:
            pairs = fit_together(history, model.pairs, rows, examples, progress.part(0.9, 1))
            together = Cannibalization.of(history, pairs).with_displays().together(rows)
            examples = replace(examples, log_lift=examples.log_lift - np.log(together))
            model = replace(model, pairs=pairs)
        return cls(model, baselines, examples, drivers)

    def fit(self, name: str, progress: Progress) -> Model:
        """With the starter's lift if there are too few examples."""
        examples = self.examples
        if len(examples) < FEWEST_EXAMPLES:
            return self.model
        model = replace(
            self.model,
            name=name,
            lift=METHODS[name].fit(examples, progress),
            drivers=self.drivers.seen_in(examples.features.numbers, examples.features.labels),
            lift_limits=examples.lift_limits,
        )
        if isinstance(model.lift, Ensemble):  # Each of its members has a correction of its own.
            return model
        examples = examples.sample(_MOST_ROWS)
        fitted = examples.baseline * model.lift_factor(examples.features)
        return replace(model, correction=mean_correction(examples.volume, fitted))
