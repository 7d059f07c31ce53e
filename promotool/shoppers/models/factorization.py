"""Nested Factorization: tastes and price sensitivities learnt across all categories at once."""

from dataclasses import replace

import pandas as pd

from promotool.domain.progress import Progress

from ..demand import Demand
from ..factors import purchase_history, tastes, timing
from ..factors.validation import tuned
from ..interface import CategoryFit, Train
from ..panel.category import Panel
from ..panel.pool import Pool
from ..panel.splits import Split
from .plain_logit import require_price_changes

FORMS = (tastes.Form(5, 2), tastes.Form(20, 4), tastes.Form(80, 8))
TIMING_DIMENSIONS = 20
PAPER, PROMOTED = "The paper's form", "With feature and display"


def prepare(pool: Pool, progress: Progress) -> Train:
    """Where purchases are held out, two plainer forms are kept, to be scored beside the model."""
    # More dimensions than SKUs have nothing left to tell apart.
    forms = [its for its in FORMS if its.dimensions <= max(pool.skus[-1].stop, FORMS[0].dimensions)]
    form, weights, tables = forms[0], purchase_history.FACTORS_ALONE, {}
    if validation := pool.for_validation():
        best, validated, scores = tuned(
            validation, forms, tastes.learn, progress.part(0, 0.45, "Choosing the dimensions")
        )
        form, weights = best, purchase_history.weights(validation, validated)
        sizes = {
            "Taste": [its.dimensions for its in forms],
            "Price": [its.price_dimensions for its in forms],
        }
        tables["Dimensions"] = pd.concat([pd.DataFrame(sizes), scores], axis=1)
        tables["Weights of history"] = pd.DataFrame(
            {"Term": purchase_history.TERMS, "Weight": weights}
        )
    factors = tastes.learn(pool, form, progress.part(0.45, 0.65, "Learning what households buy"))
    plainer: dict[str, list[Demand]] = {}
    if any(split.test.any() for split in pool.splits):
        part = progress.part(0.65, 0.8, "Fitting the paper's form")
        plainer = {
            PAPER: tastes.learn(pool, replace(form, promotions=False), part),
            PROMOTED: factors,
        }
    when = timing.Form(min(form.dimensions, TIMING_DIMENSIONS))
    demands = [its.rounded() for its in purchase_history.added(pool, factors, weights)]
    demands = timing.added(pool, demands, when, progress.part(0.8, 1, "Learning when they buy"))

    def train(panel: Panel, split: Split, _: Progress) -> CategoryFit:
        require_price_changes(panel, split.learn)
        at = pool.panels.index(panel)
        return CategoryFit(
            demand=demands[at],
            forms={name: its[at] for name, its in plainer.items()},
            tables=tables,
        )

    return train
