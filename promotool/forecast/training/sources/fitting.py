"""Fitting the whole dip and the sisters' whole loss, together with the baseline that they depress.

Neither shows in one week or one pair, so each is measured as one share of the extra volume for a
category. The other categories say what to expect, and a household panel adds its own evidence.
"""

from dataclasses import replace
from functools import reduce

import numpy as np

from promotool.domain.arrays import Flags, Floats, ratio, table_rows, totals
from promotool.domain.planning import EVERY, FRAMES
from promotool.domain.progress import Progress
from promotool.history import History, Label

from ...baseline.baselines import lessened
from ...baseline.demand import Demand
from ...calendar.effects import CalendarEffects
from ...evidence import shrunk
from ...lift.cannibalization import Cannibalization, Pairs
from ...lift.dip import Dip
from ...model import Model
from ..baseline.seasons import without_calendar
from .causes import CAUSES, DIP, FIXED, PAIRS, SISTERS, Category
from .even_pairs import without_even_pairs
from .posterior import DIP_SHAPES, ONE_SHAPE, Posterior
from .regression import Likelihood, Sums, level_beneath
from .usual_uplifts import fit_usual_uplifts

_MOST_ROUNDS = 4
"""The level, the uplifts and the shares rest on each other, and are fitted in turn so often."""
_SETTLED = 0.02
"""The rounds end once no category's dip or loss moves by this share of the extra volume."""
_SD_OF_THE_PAIRS = 0.25
"""Beforehand, the total of a category's pairs is right to within about this part."""

Chances = tuple[Posterior, Posterior]
"""Those of the dip, and those of the sisters' share."""


def with_sources(
    model: Model, demand: Demand, calendar: CalendarEffects, progress: Progress
) -> Model:
    """Return the model with its dip, its sisters' shares, and the usual uplifts that they need."""
    history, typical = demand.history, model.baseline_rule.typical_uplift
    factors = calendar.of(history).in_history()
    sales, normal = (
        without_calendar(volumes / demand.adjusted, factors)
        for volumes in (demand.volumes, demand.normal)
    )
    if model.pairs.strong.any():
        level = level_beneath(normal, Cannibalization.of(history, model.pairs).past_factors())
        usual = fit_usual_uplifts(history, sales, level, typical)
        model = replace(model, pairs=without_even_pairs(history, model.pairs, usual))
    cannibalization = Cannibalization.of(history, model.pairs)
    by_pairs = cannibalization.past_factors()
    usable = np.where(_is_blurred(history), np.nan, normal)
    categories, dip, left = Category.all_of(history), Dip(), by_pairs.copy()
    start = {one.name: _coefficients(0.0, 0.0, 1.0) for one in categories}
    for done in range(_MOST_ROUNDS):
        progress(done / _MOST_ROUNDS)
        usual = fit_usual_uplifts(history, sales, level_beneath(normal, left), typical)
        model = replace(model, usual_uplifts=usual)
        uplift = usual.uplift(history, np.arange(len(history.plan.line)))
        pressure, size = model.sisters_in(history).pressure(), _sizes(history, usual.level)
        sums, moved = {}, 0.0
        for one in categories:
            was, series = start[one.name], one.series
            causes = one.causes(dip, was[DIP], uplift, pressure, by_pairs)
            sums[one.name] = Sums.of(usable[series], causes, was, size[series])
            now = start[one.name] = _next_start(sums[one.name].as_if_independent())
            left[series] = lessened(np.ones(1), np.tensordot(now, causes, 1))
            moved = max(moved, *(abs((now - was)[block].sum()) for block in (DIP, SISTERS)))
        fixed_part = _fixed_part(dip, sums)
        if done + 1 == _MOST_ROUNDS or max(moved, abs(fixed_part - dip.fixed_part) / 5) < _SETTLED:
            break
        counted = uplift[history.counted_rows]
        usual_uplift = float(ratio(counted.sum(), len(counted), 0.0))
        dip = Dip(fixed_part=fixed_part, usual_uplift=usual_uplift)

    borrowed, shapes, taken = {}, {}, {}
    for name, chances in _with_panel(_posteriors(sums), model, history, by_pairs).items():
        (borrowed[name], shapes[name]), (taken[name], _) = (one.forecast() for one in chances)
    dip = replace(dip, shares=borrowed, shapes=shapes)
    return replace(model, dip=dip, taken=taken, pairs=_scaled(cannibalization, start))


def _is_blurred(history: History) -> Flags:
    """Mark the orders that say more of loading, or of ordering in lumps, than of demand."""
    weeks = history.demand_weeks
    blurred = weeks.labelled(Label.PROMOTED, Label.LOADING) | weeks.rhythm.intermittent[:, -1:]
    return np.asarray(blurred & history.by_shipments[:, None])


def _sizes(history: History, level: Floats) -> Floats:
    """Return each series' weight: a large SKU's loss matters more, but a large retailer's not."""
    retailer = history.retailer
    return ratio(level * np.bincount(retailer)[retailer], totals(retailer, level, 0)[retailer], 0.0)


def _coefficients(dip: Floats | float, sisters: Floats | float, pairs: float) -> Floats:
    coefficients = np.zeros(CAUSES)
    coefficients[DIP], coefficients[SISTERS], coefficients[PAIRS] = dip, sisters, pairs
    return coefficients


def _next_start(evidence: Likelihood) -> Floats:
    """Return the coefficients that the next round starts from, whether or not they are sure."""
    dip, sisters = _given(_beforehand(), evidence)
    pairs = evidence.given(FIXED, 0).of(PAIRS).mean(1, _SD_OF_THE_PAIRS)
    return _coefficients(dip.mean(), sisters.mean(), max(pairs, 0))


def _fixed_part(dip: Dip, sums: dict[str, Sums]) -> float:
    """Return the part of the dip that does not follow the uplift, if the history shows one."""
    if not sums:
        return 0.0
    evidence = reduce(Sums.plus, sums.values()).likelihood().of(FIXED)
    variance = 1 / (evidence.precision[0].clip(min=0) + 1e-6)
    return float(shrunk(dip.fixed_part + evidence.pull * variance, variance).clip(0, 1)[0])


def _posteriors(sums: dict[str, Sums]) -> dict[str, Chances]:
    """Return each category's chances. "" gets those of a category that was never seen."""
    if not sums:
        return {}
    whole, found = reduce(Sums.plus, sums.values()), {}
    for name in {EVERY: None} | sums:
        own, chances = sums.get(name), _beforehand()
        if sums.keys() - {name}:
            dip, sisters = _given(chances, (whole.plus(own, -1) if own else whole).likelihood())
            chances = dip.for_another_category(), sisters.for_another_category()
        found[name] = _given(chances, own.likelihood()) if own else chances
    return found


def _with_panel(
    found: dict[str, Chances], model: Model, history: History, by_pairs: Floats
) -> dict[str, Chances]:
    """Add the panel's evidence. Of what it finds own SKUs to lose, the pairs have a part."""
    found, usual, rows = dict(found), model.usual_uplifts, history.counted_rows
    rows = rows[history.plan.week[rows] < history.weeks.stop]
    for name, *borrowed, taken, error in table_rows(
        history.data.panel_shares, *FRAMES["panel_shares"]
    ):
        if name in found:
            inside = history.label("category") == name
            own = rows[inside[history.planned_series[rows]]]
            extra = usual.extra(history, own) @ history.plan.own_days[own]
            in_pairs = float(ratio((usual.level * inside) @ (1 - by_pairs).sum(axis=1), extra, 0.0))
            dip, sisters = found[name]
            found[name] = dip.given_panel(*borrowed), sisters.given_panel(taken - in_pairs, error)
    return found


def _beforehand() -> Chances:
    return Posterior.beforehand(DIP_SHAPES), Posterior.beforehand(ONE_SHAPE)


def _given(chances: Chances, evidence: Likelihood) -> Chances:
    evidence = evidence.given(FIXED, 0)
    return chances[0].given(evidence.of(DIP)), chances[1].given(evidence.of(SISTERS))


def _scaled(applied: Cannibalization, coefficients: dict[str, Floats]) -> Pairs:
    """Return the pairs, with the losses of each category scaled to their measured total.

    One by one they were measured against a level that dips and other sisters had depressed.
    """
    pairs, categories = applied.pairs, applied.history.label("category")[applied.victim].tolist()
    scale = [coefficients[name][PAIRS][0] if name in coefficients else 1.0 for name in categories]
    alone = pairs.alone.copy()
    alone[applied.pair] = lessened(np.ones(1), (1 - alone[applied.pair]) * scale)
    return replace(pairs, alone=alone)
