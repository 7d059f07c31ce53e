"""Why a line's forecast is what it is: its drivers are switched on one after another."""

import numpy as np

from ..domain.errors import InputError
from . import uplift
from .baseline import Baselines
from .cannibalization import Links
from .drivers import label
from .lift.cases import Cases
from .lookup import Ints, ratio
from .model import Model
from .promoted import Promoted
from .results import Explanation
from .surroundings import RIVALRY

Step = tuple[str, tuple[str, ...]]
"""A label, and the drivers that it switches on."""


def explain(
    model: Model, baselines: Baselines, links: Links, promo_id: str, sku: str
) -> Explanation:
    """For a promotion's own line, or for a SKU that it cannibalizes."""
    market, plan = baselines.market, baselines.market.plan
    in_promotion = (plan.lines.promo_id == promo_id)[plan.line]
    is_sku = np.append(market.label("sku") == sku, False)
    rows = np.flatnonzero(in_promotion & is_sku[market.planned_series])
    if len(rows):
        return _of_line(model, Promoted.of(baselines, rows), links)
    victims = uplift.of_victims(baselines, links, in_promotion)
    hit = is_sku[victims.series]
    if not hit.any():
        raise InputError(f"Promotion {promo_id} has no forecast for SKU {sku}.")
    baseline = float(victims.baseline[hit].sum())
    factor = float(ratio(victims.volume[hit].sum(), baseline, 1.0))
    return Explanation(baseline, (("Cannibalization", factor),))


def _of_line(model: Model, promoted: Promoted, links: Links) -> Explanation:
    cases = promoted.cases(model.drivers, model.holidays)
    steps = _steps(model, cases)
    # One copy of the line's weeks for each stage: in stage k the first k steps are on.
    stage: Ints = np.repeat(np.arange(len(steps) + 1), len(cases))
    staged = cases.take(np.tile(np.arange(len(cases)), len(steps) + 1))
    for number, (_, drivers) in enumerate(steps):
        for name in drivers:
            off = staged.without(name).value(name)
            staged = staged.given(name, np.where(stage > number, staged.value(name), off))
    lift_factors = model.lift_factor(staged).reshape(-1, len(cases))
    lift_factors = np.vstack([lift_factors, lift_factors[-1] * links.together(promoted.rows)])

    baseline = float(promoted.baseline.sum())
    volumes = np.append(baseline, lift_factors @ promoted.baseline)
    labels = ["Being on promotion", *(text for text, _ in steps), "Cannibalization"]
    multipliers = zip(labels, ratio(volumes[1:], volumes[:-1], 1.0).tolist(), strict=True)
    stated = {
        text
        for text, drivers in steps
        if drivers[0] in (*model.drivers.numbers, *model.drivers.choices)
    }
    return Explanation(
        baseline, tuple((t, m) for t, m in multipliers if t in stated or abs(m - 1) > 1e-12)
    )


def _steps(model: Model, cases: Cases) -> list[Step]:
    steps: list[Step] = []
    for name in (*model.drivers.numbers, *model.drivers.choices, "holiday"):
        if values := [value for value in dict.fromkeys(cases.value(name).tolist()) if value]:
            value = ", ".join(values) if name in cases.labels else values[0]
            steps.append((label(name, value), (name,)))
    return [
        *steps,
        ("Later weeks", ("later_week",)),
        ("Other promotions", RIVALRY),
    ]
