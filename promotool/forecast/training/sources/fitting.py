"""Fitting the whole dip and the sisters' whole loss, together with the baseline that they depress.

Neither shows in one week or one pair, so each is measured as one share of the extra volume for a
category. The other categories, and a household panel if there is one, say what to expect.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Ints, ratio, totals
from promotool.domain.planning import EVERY
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ...baseline.demand import Demand
from ...calendar.effects import CalendarEffects
from ...errors.net_ranges import Share
from ...evidence import shrunk
from ...lift.cannibalization import Cannibalization
from ...lift.dip import Dip, weeks_after
from ...model import Model
from ..baseline.seasons import without_calendar
from .posterior import DIP_SHAPES, ONE_SHAPE, Estimate, Posterior
from .regression import CAUSES, DIP, FIXED, SISTERS, Sums, level_beneath
from .usual_uplifts import fit_usual_uplifts

_ROUNDS = 4
"""The level, the uplifts and the shares rest on each other, and are fitted in turn so often."""
_ROUNDS_FOR_NOTHING = 2
"""If no share is sure after so many rounds, none will be."""
_MOST_SERIES = 400
"""Of a larger category an even sample is used: its series share their weeks, and tell no more."""


def with_sources(
    model: Model, demand: Demand, calendar: CalendarEffects, progress: Progress
) -> Model:
    """Return the model with its dip, its sisters' shares, and the usual uplifts that they need."""
    history = demand.history
    cannibalization = Cannibalization.of(history, model.pairs)
    factors, by_pairs = calendar.of(history).in_history(), cannibalization.past_factors()
    sales, normal = (
        without_calendar(volumes / demand.adjusted, factors)
        for volumes in (demand.volumes, demand.normal)
    )
    groups, left = _Group.by_category(history), by_pairs
    for done in range(1, _ROUNDS + 1):
        progress(done / _ROUNDS)
        usual = fit_usual_uplifts(history, sales, level_beneath(normal, left))
        model = replace(model, usual_uplifts=usual)
        sums = _sums(model, history, groups, normal / by_pairs)
        posteriors = _posteriors(sums)
        sure = _with_shares(model, posteriors, Posterior.forecast)
        is_found = any(s.value for s in (*sure.dip.shares.values(), *sure.taken.values()))
        if done == _ROUNDS or (done >= _ROUNDS_FOR_NOTHING and not is_found):
            break
        model = _with_shares(model, posteriors, Posterior.mean)
        model = replace(model, dip=_with_fixed_part(model, history, sums))
        left = model.disturbance(cannibalization).past
    return sure


@dataclass(frozen=True)
class _Group:
    """A category's series that have consumer sales, and what the rounds need of their plan."""

    category: str
    series: Ints
    rows: Ints
    cells: Ints
    """Where each part of the rows' `echo` lies among lags by series by weeks; past it if later."""
    echo: Floats

    @classmethod
    def by_category(cls, history: History) -> list["_Group"]:
        wanted = np.flatnonzero(~history.by_shipments)
        members = pd.Series(wanted).groupby(history.label("category")[wanted]).indices
        sampled = {name: wanted[n[:: len(n) // _MOST_SERIES + 1]] for name, n in members.items()}
        return [cls._of(history, str(name), series) for name, series in sampled.items()]

    @classmethod
    def _of(cls, history: History, category: str, series: Ints) -> "_Group":
        rows = history.counted_rows[np.isin(history.planned_series[history.counted_rows], series)]
        weeks, echo = weeks_after(history, rows)
        column = np.stack([weeks[:, :-1], weeks[:, 1:]], axis=1) - history.weeks.start
        own = np.searchsorted(series, history.planned_series[rows])[:, None, None]
        width = len(history.weeks)
        cells = (np.arange(QUARTER) * len(series) + own) * width + column.clip(0, width - 1)
        return cls(category, series, rows, cells, echo * ((column >= 0) & (column < width)))

    def lagged(self, uplift: Floats, width: int) -> Floats:
        """Return lags by series by weeks: the uplift of so many weeks before, on normal days."""
        size = QUARTER * len(self.series) * width
        sums = totals(self.cells, self.echo * uplift[:, None, None], size)
        return sums.reshape(QUARTER, len(self.series), width)


def _sums(model: Model, history: History, groups: list[_Group], normal: Floats) -> dict[str, Sums]:
    """Return each category's sums, with the model's present shares as the starting point."""
    dip, usual, width = model.dip, model.usual_uplifts, len(history.weeks)
    pressure = model.sisters_in(history).pressure()[:, :width]
    uplift = usual.uplift(history, np.arange(len(history.plan.line)))
    # A large SKU's loss matters more than a small one's, but a large retailer says no more.
    size = ratio(
        usual.level,
        pd.Series(usual.level).groupby(history.retailer).transform("mean").to_numpy(),
        0.0,
    )
    found = {}
    for group in groups:
        series, own = group.series, uplift[group.rows]
        causes, coefficients = np.empty((CAUSES, len(series), width)), np.zeros(CAUSES)
        coefficients[DIP] = dip.weekly(group.category)
        coefficients[SISTERS] = model.taken.get(group.category, Share()).value
        causes[DIP], causes[SISTERS] = group.lagged(dip.size(own), width), pressure[series]
        causes[FIXED] = np.tensordot(
            coefficients[DIP], group.lagged(dip.usual_uplift - own, width), 1
        )
        found[group.category] = Sums.of(normal[series], causes, coefficients, size[series])
    return found


def _posteriors(sums: dict[str, Sums]) -> dict[str, list[Posterior]]:
    """Return each category's dip and its sisters' share. "" gets those of a category never seen."""
    found = {}
    whole = reduce(Sums.plus, sums.values()) if sums else None
    for name in {EVERY: None} | sums if whole else ():
        own = sums.get(name)
        chances = [Posterior.beforehand(DIP_SHAPES), Posterior.beforehand(ONE_SHAPE)]
        if whole and sums.keys() - {name}:
            others = whole.plus(own, -1) if own else whole
            chances = [one.for_another_category() for one in _given(chances, others)]
        found[name] = _given(chances, own) if own else chances
    return found


def _given(chances: list[Posterior], sums: Sums) -> list[Posterior]:
    evidence = sums.likelihood().without(FIXED)
    return [one.given(evidence.of(n)) for one, n in zip(chances, (DIP, SISTERS), strict=True)]


def _with_shares(
    model: Model, posteriors: dict[str, list[Posterior]], estimate: Callable[[Posterior], Estimate]
) -> Model:
    borrowed, shapes, taken = {}, {}, {}
    for name, chances in posteriors.items():
        (borrowed[name], shapes[name]), (taken[name], _) = map(estimate, chances)
    return replace(model, dip=replace(model.dip, shares=borrowed, shapes=shapes), taken=taken)


def _with_fixed_part(model: Model, history: History, sums: dict[str, Sums]) -> Dip:
    """Return the dip with the part that does not follow the uplift, if the history shows one."""
    dip, uplift = model.dip, model.usual_uplifts.uplift(history, history.counted_rows)
    if not sums or not len(uplift):
        return dip
    evidence = reduce(Sums.plus, sums.values()).likelihood().of(FIXED)
    variance = 1 / (evidence.precision[0].clip(min=0) + 1e-6)
    fixed_part = shrunk(dip.fixed_part + evidence.pull * variance, variance).clip(0, 1)
    return replace(dip, fixed_part=float(fixed_part[0]), usual_uplift=float(uplift.mean()))
