"""Sengupta and Glavin's validation: market shares and household hits, beside random choice."""

import numpy as np
import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import SEED, CategoryFit, Tables
from ..panel.category import Floats, Ints, Panel, normalised, sums
from ..panel.splits import HoldoutSplit
from . import agents
from .agents import Baskets

RUNS = 100
"""The simulation runs of each agent, as in the paper."""
LEARNT_SHARE = 38 / 52
"""The paper learns from 38 weeks of a year, and tests on the rest."""


def study(trained: CategoryFit, panel: Panel, split: HoldoutSplit, progress: Progress) -> Tables:
    """Return the tables. If nothing was held out, the agents are fitted on the paper's split."""
    weights = {
        f"Agents by {name}": normalised(trained.arrays[key].astype(float)).sum(axis=0)
        for name, key in (("binary matching", "binary"), ("city block", "city_block"))
    }
    tables = {"Calibrated weights": pd.DataFrame({"Weight on price": 1 - agents.WEIGHTS} | weights)}
    if not split.test.any():
        learn = panel.elapsed < LEARNT_SHARE
        split = HoldoutSplit(learn, ~learn)
        if learn.all():
            return tables
        try:
            trained = agents.train(panel, split, progress.part(0, 0.3))
        except InputError:
            return tables
    baskets, rng = agents.baskets_of(panel, split.test), np.random.default_rng(SEED)
    taken = agents.picks(trained.arrays, panel, baskets.occasions, panel.shelf)
    progress(0.5)
    by_binary, by_city_block = (
        _modal(trained.arrays[key], taken, baskets, rng) for key in ("binary", "city_block")
    )
    offered = panel.shelf.available[baskets.occasions.situation]
    random = rng.multinomial(RUNS, normalised(trained.arrays["counts"] * offered)).argmax(axis=1)
    progress(0.8)
    tables["Household hits"] = _hits(panel, baskets, {"Agents": by_city_block, "Random": random})
    if panel.diary:
        choices = {"Agents": by_binary, "Random": random}
        tables["Weekly market shares"] = _shares(panel, split, baskets, choices)
    return tables


def _modal(best: Floats, taken: Ints, baskets: Baskets, rng: np.random.Generator) -> Ints:
    """Return the SKU taken most often, over runs that each draw one of an agent's best weights."""
    draws = rng.multinomial(RUNS, normalised(best.astype(float))).astype(float)
    counted = agents.votes(taken, draws[baskets.occasions.household], baskets.quantity.shape[1])
    return np.asarray(counted.argmax(axis=1))


def quantities(panel: Panel, split: HoldoutSplit, baskets: Baskets, choice: Ints) -> Floats:
    """Return the packs bought: the real number on a hit, and else enough for the usual amount."""
    early = agents.baskets_of(panel, agents.initial_purchases(panel, split.learn))
    amount, who = early.quantity @ panel.assortment.amount, early.occasions.household
    count = np.bincount(who, minlength=len(panel.households))
    own = np.bincount(who, amount, len(count)) / np.maximum(count, 1)
    usual = np.where(count > 0, own, amount.mean())[baskets.occasions.household]
    real = baskets.quantity[np.arange(len(choice)), choice]
    return np.where(real > 0, real, np.ceil(usual / panel.assortment.amount[choice] - 1e-9))


def _hits(panel: Panel, baskets: Baskets, choices: dict[str, Ints]) -> pd.DataFrame:
    """Return how often the choices are right, by household: the paper's Table 4."""
    table = {}
    for model, choice in choices.items():
        taken = choice[:, np.newaxis]
        mismatches = agents.city_block(panel, baskets, taken)
        hits = {"SKU": np.take_along_axis(baskets.quantity, taken, axis=1) > 0}
        hits |= agents.matches(panel, baskets, taken)
        hits |= {f"{3 - score} of 3 characteristics": mismatches == score for score in range(4)}
        percent = pd.DataFrame({name: 100.0 * hit[:, 0] for name, hit in hits.items()})
        by_household = percent.groupby(baskets.occasions.household).mean()
        table[f"{model}: % of baskets"] = percent.mean()
        table[f"{model}: household mean %"] = by_household.mean()
        table[f"{model}: deviation"] = by_household.std()
    return pd.DataFrame(table).rename_axis("Right").reset_index()


def _shares(
    panel: Panel, split: HoldoutSplit, baskets: Baskets, choices: dict[str, Ints]
) -> pd.DataFrame:
    """Compare simulated and actual weekly shares, by brand and by variant: the paper's Table 2."""
    weeks, at = np.unique(panel.week[baskets.first], return_inverse=True)
    skus, assortment = np.eye(len(panel.assortment.skus)), panel.assortment
    actual = normalised(sums(at, baskets.quantity, len(weeks)))
    simulated = {
        model: normalised(
            sums(
                at,
                skus[choice] * quantities(panel, split, baskets, choice)[:, np.newaxis],
                len(weeks),
            )
        )
        for model, choice in choices.items()
    }
    groupings = {
        "Brand": (assortment.brands, assortment.brand),
        "Variant": (assortment.variants, assortment.variant),
    }
    rows = []
    for kind, (names, level) in groupings.items():
        for i, name in enumerate(names if len(names) > 1 else []):
            real = actual @ (level == i)
            row = {"Group": kind, "Name": name, "Share %": 100 * real.mean()}
            for model, shares in simulated.items():
                difference, correlation = _agreement(shares @ (level == i), real)
                row[f"{model}: relative difference"] = difference
                row[f"{model}: correlation"] = correlation
            rows.append(row)
    return pd.DataFrame(rows)


def _agreement(simulated: Floats, actual: Floats) -> tuple[float, float]:
    sold = actual > 0
    difference = np.abs(simulated[sold] / actual[sold] - 1).mean() if sold.any() else np.nan
    varies = np.ptp(simulated) > 1e-12 and np.ptp(actual) > 1e-12
    return float(difference), float(np.corrcoef(simulated, actual)[0, 1]) if varies else np.nan
