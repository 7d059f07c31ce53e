"""Nested Factorization: tastes and price sensitivities learnt across all categories at once."""

from dataclasses import replace

import pandas as pd

from promotool.domain.progress import Progress

from ..demand import HouseholdDemand
from ..factors import purchase_history, tastes, timing
from ..factors.validation import tuned
from ..interface import CategoryFit, Train
from ..panel.category import Panel
from ..panel.pool import Pool
from ..panel.splits import HoldoutSplit
from .plain_logit import require_price_changes

FORMS = (tastes.TasteForm(5, 2), tastes.TasteForm(20, 4), tastes.TasteForm(80, 8))
"""The sizes that are tried, each with its dimensions of taste and of price sensitivity."""
TIMING_DIMENSIONS = 20
"""The most latent dimensions of the second stage, which has only categories to tell apart."""
PAPER = "The paper's form"
PROMOTED = "With feature and display"


def prepare(pool: Pool, progress: Progress) -> Train:
    """Fit all categories at once, and return a function that hands out each one's fit.

    If purchases are held out, two plainer forms are kept too, to be scored beside the model.
    """
    # More dimensions than SKUs have nothing left to tell apart.
    forms = [f for f in FORMS if f.dimensions <= max(pool.skus[-1].stop, FORMS[0].dimensions)]
    form, weights, tables = forms[0], purchase_history.FACTORS_ALONE, {}
    if validation := pool.for_validation():
        best, validated, scores = tuned(
            validation, forms, tastes.learn, progress.part(0, 0.45, "Choosing the dimensions")
        )
        form, weights = best, purchase_history.weights(validation, validated)
        sizes = {
            "Taste": [tried.dimensions for tried in forms],
            "Price": [tried.price_dimensions for tried in forms],
        }
        tables["Dimensions"] = pd.concat([pd.DataFrame(sizes), scores], axis=1)
        tables["Weights of history"] = pd.DataFrame(
            {"Term": purchase_history.TERMS, "Weight": weights}
        )
    factors = tastes.learn(pool, form, progress.part(0.45, 0.65, "Learning what households buy"))
    plainer: dict[str, list[HouseholdDemand]] = {}
    if any(split.test.any() for split in pool.splits):
        part = progress.part(0.65, 0.8, "Fitting the paper's form")
        plainer = {
            PAPER: tastes.learn(pool, replace(form, promotions=False), part),
            PROMOTED: factors,
        }
    when = timing.TimingForm(min(form.dimensions, TIMING_DIMENSIONS))
    demands = [demand.rounded() for demand in purchase_history.added(pool, factors, weights)]
    demands = timing.added(pool, demands, when, progress.part(0.8, 1, "Learning when they buy"))

    def train(panel: Panel, split: HoldoutSplit, _: Progress) -> CategoryFit:
        require_price_changes(panel, split.learn)
        at = pool.panels.index(panel)
        return CategoryFit(
            demand=demands[at],
            forms={name: by_category[at] for name, by_category in plainer.items()},
            tables=tables,
        )

    return train
