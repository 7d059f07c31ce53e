"""Guadagni and Little's tables: held-out households, specifications, response and projection."""

from contextlib import suppress

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from .. import scoring
from ..interface import SEED, CategoryFit, Tables
from ..logit import choose
from ..panel import splits
from ..panel.category import Mask, Panel
from ..panel.splits import HoldoutSplit
from ..weekly_demand import Change, WeeklyDemand
from . import loyalty, nested
from .plain_logit import calibrate
from .projection import project

USUAL_CUT = 15.0
"""The price cut in percent that is tried if the panel shows none."""


def study(trained: CategoryFit, panel: Panel, split: HoldoutSplit, progress: Progress) -> Tables:
    """Return the tables by title, without those that need more purchases than the panel has."""
    calibration = np.random.default_rng(SEED).permutation(len(panel.households)) % 2 == 0
    tables = {}
    with suppress(InputError):
        part = progress.part(0, 0.1)
        tables["What to buy: held-out households"] = _what(trained, panel, split, calibration, part)
    if trained.timing:
        with suppress(InputError):
            part = progress.part(0.1, 0.3)
            tables["When to buy: specifications"] = _when(trained, panel, split, calibration, part)
    tables["Response to a promotion"] = _response(trained, panel, progress.part(0.3, 0.4))
    with suppress(InputError):
        if not split.test.any():
            split = splits.last_part(panel)
            train = nested.train if trained.timing else loyalty.train
            trained = train(panel, split, progress.part(0.4, 0.6))
        tables["Monte Carlo projection"] = project(trained, panel, split, progress.part(0.6, 1))
    return tables


def _samples(learn: Mask, calibrates: Mask) -> dict[str, Mask]:
    samples = {"Calibration": learn & calibrates, "Held out": learn & ~calibrates}
    if not all(rows.any() for rows in samples.values()):
        raise InputError("There are too few households to hold half of them out.")
    return samples


def _what(
    trained: CategoryFit, panel: Panel, split: HoldoutSplit, calibration: Mask, progress: Progress
) -> pd.DataFrame:
    """Calibrate on half of the households, and score one purchase ahead: the paper's Table 3."""
    assert trained.choice
    samples = _samples(split.learn, calibration[panel.household])
    terms = loyalty.terms_of(trained, panel, panel.occasions(split.learn), panel.shelf)
    used = {name: terms[name] for name in trained.choice.coefficients}
    forms = {"Brand and size loyalty": {n: used[n] for n in used if n != "sku_loyalty"}}
    if "sku_loyalty" in used:
        forms["With SKU loyalty"] = used
    naive, rows = scoring.popularity(panel, samples["Calibration"]), []
    for form, form_terms in forms.items():
        choice = calibrate(panel, form_terms, samples["Calibration"], progress)
        predicted, _ = choose(choice.utility(form_terms), panel.shelf.available[panel.situation])
        for sample, among in samples.items():
            figures = scoring.score(predicted, naive, panel.chosen, among).row()
            rows.append({"Form": form, "Households": sample, **figures})
    return pd.DataFrame(rows)


def _when(
    trained: CategoryFit, panel: Panel, split: HoldoutSplit, calibration: Mask, progress: Progress
) -> pd.DataFrame:
    """Score the terms as they are added one by one, with U² against S1: Tables 5 and 6."""
    decisions = nested.decisions_of(trained, panel, split)
    open_to = decisions.opportunities
    decided = decisions.learn & (open_to.first | bool(trained.arrays["repeats"]))
    samples = _samples(decided, calibration[decisions.trips.occasions.household[open_to.trip]])
    bought, names = (open_to.chosen >= 0).astype(np.int64), list(decisions.terms)
    specifications = {
        f"S{i}: {name.replace('_', ' ')}": names[:i] for i, name in enumerate(names[:4], 1)
    }
    if len(names) > len(specifications):
        specifications["S5: events"] = names
    predictions, rows = [], []
    for specification, included in specifications.items():
        timing = decisions.calibrate(included, samples["Calibration"], progress)
        now = nested.buy_now(timing, decisions.terms)
        predictions.append(np.column_stack([1 - now, now]))
        for sample, among in samples.items():
            figures = scoring.score(predictions[-1], predictions[0], bought, among).row()
            rows.append({"Adds": specification, "Households": sample, **figures})
    return pd.DataFrame(rows)


def _response(trained: CategoryFit, panel: Panel, progress: Progress) -> pd.DataFrame:
    """Give each SKU in turn feature, display and the median price cut: the paper's Table 7."""
    weekly, shelf = WeeklyDemand(panel), panel.shelf
    cut = shelf.price < 0.95 * shelf.regular_price
    depths = 100 * (1 - shelf.price[cut] / shelf.regular_price[cut])
    depth = float(np.median(depths)) if cut.any() else USUAL_CUT
    before = weekly.units @ loyalty.predict(trained, panel, weekly.occasions, weekly.usual)
    rows = []
    for j in np.flatnonzero(before):
        progress(j / len(before))
        sku = panel.assortment.skus[j]
        promoted = weekly.shelf({sku: Change(price_off=depth, feature=1, display=1)})
        chances = loyalty.predict(trained, panel, weekly.occasions, promoted)[:, j]
        units = {"Share response %": weekly.units}
        if trained.timing:
            units["Sales response %"] = weekly.units * nested.response(trained, weekly, promoted)[0]
        gains = {name: 100 * (packs @ chances / before[j] - 1) for name, packs in units.items()}
        rows.append({"SKU": sku, "Price off %": depth, **gains})
    return pd.DataFrame(rows)
