"""The replay: on each Monday of a quarter, the next thirteen weeks of shipments as then foreseen.

The model is the one that was fitted before that quarter. Each Monday renews the baseline, the
direct forecast and the gaps from the weeks before it. A promotion keeps the lift that it had at the
start of the quarter, and grows or shrinks with the baseline.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints, Texts, filled, ratio
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER
from promotool.history import History

from ...baseline.baselines import Baselines
from ...errors.replayed import WEEKS_AHEAD, ReplayedForecasts, half_year_mean
from ...forecasting import AppliedModel
from ...loading.profiles import Loading
from ...model import Model
from ...shipments.direct.inputs import DirectInputs
from ...shipments.direct.model import DirectModel
from ...shipments.gaps import WEEKS_BACK, GapResponse, Gaps, carried, within_orders, worked_off
from ...shipments.stock import actuals

MEMORIES = (0.0, 0.5, 0.8)
"""The values of `GapResponse.memory` that are tried: from last week alone to about five weeks."""
CAUTIONS = (1.0, 1.5, 2.0, 3.0)
"""The values of `GapResponse.caution` that are tried. The vastest gaps stay beyond them all."""
_FEWEST_WEEKS = 8
"""A series is scored once so many of its weeks are known."""


@dataclass(frozen=True)
class Replay:
    """What was foreseen and shipped, as Mondays by series by weeks ahead unless said otherwise."""

    retailer: Texts
    sku: Texts
    mondays: Ints
    """The first week of each Monday's forecast."""
    actual: Floats
    """The shipments, with NaN where a week is not scored."""
    half_year_mean: Floats
    baseline: Floats
    structural: Floats
    direct: Floats
    """The trees' forecast, or the structural one where they have no say."""
    is_lumpy: Flags
    """Whether orders were intermittent, as Mondays by series."""
    surplus: Floats
    """The surplus that speaks for itself, as Mondays by series by `CAUTIONS`."""
    gaps: Floats
    """The ordinary gaps added up with each memory, as Mondays by series by `MEMORIES`."""

    @classmethod
    def of(
        cls,
        model: Model,
        direct: DirectModel | None,
        history: History,
        cut: int,
        progress: Progress,
    ) -> "Replay":
        """Replay the quarter from `cut`, for a structural model and trees that end before it."""
        series, mondays = history.all_series, np.arange(cut, cut + QUARTER)
        span = range(cut - WEEKS_BACK, cut + 2 * QUARTER)
        earlier = AppliedModel.of(model, history.before(cut))
        result = earlier.forecast(span)
        progress(0.4)
        later = AppliedModel.of(model, history.before(mondays[-1]))
        baselines = _with_units_of(earlier.baselines, later.baselines)
        first, at_cut = history.weeks.start, result.volumes
        unreacted = at_cut["shipment"] - at_cut["stock_correction"]

        def renewed(week: Ints, column: Ints) -> dict[str, Floats]:
            baseline = baselines.shipment(series, week, column=column)
            cell = series, week - span.start
            change = ratio(baseline, at_cut["shipment_baseline"][cell], 1.0)
            effect = unreacted[cell] - at_cut["shipment_baseline"][cell]
            consumer = {n: at_cut[n][cell] * change for n in ("consumer", "consumer_baseline")}
            shipment = (baseline + effect * change).clip(min=0)
            return consumer | {"shipment_baseline": baseline, "shipment": shipment}

        week = mondays[:, None, None] + np.arange(QUARTER)
        column = (mondays - 1 - first)[:, None, None]
        coming = renewed(week, column)
        progress(0.6)
        past = np.arange(span.start, mondays[-1] + 1)
        volumes = renewed(past, baselines.known(past)) | actuals(baselines, series, past)
        is_under_way = (volumes["shipment"] > volumes["shipment_baseline"]) | (
            volumes["consumer"] > volumes["consumer_baseline"]
        )
        gaps = [
            Gaps.of(
                {name: matrix[:, nth : nth + WEEKS_BACK] for name, matrix in volumes.items()},
                baselines.per_unit,
                is_under_way[:, nth + WEEKS_BACK],
            )
            for nth in range(QUARTER)
        ]
        ordinary = [monday.split()[1] for monday in gaps]
        shipped = history.learnable(history.shipments.units)
        known = ~np.isnan(shipped)
        is_scored = (np.cumsum(known, axis=1) >= _FEWEST_WEEKS)[series, column]
        return cls(
            history.label("retailer"),
            history.label("sku"),
            mondays,
            np.where(is_scored, history.actual(shipped, series, week), np.nan),
            np.broadcast_to(half_year_mean(shipped)[series, column], coming["shipment"].shape),
            coming["shipment_baseline"],
            coming["shipment"],
            filled(_direct(model, direct, baselines, week, column), coming["shipment"]),
            baselines.history.order_weeks.rhythm.intermittent[series, column][:, :, 0],
            np.array([np.column_stack([monday.split(c)[0] for c in CAUTIONS]) for monday in gaps]),
            np.array([np.column_stack([carried(g, m) for m in MEMORIES]) for g in ordinary]),
        )

    @classmethod
    def joined(cls, quarters: Sequence["Replay"]) -> "Replay":
        names = [field.name for field in fields(cls) if field.name not in ("retailer", "sku")]
        arrays = {n: np.concatenate([getattr(one, n) for one in quarters]) for n in names}
        return replace(quarters[0], **arrays)

    def before(self, week: int) -> "Replay":
        """Return it without the actuals that were still unknown on that Monday."""
        is_past = self.mondays[:, None, None] + np.arange(QUARTER) < week
        return replace(self, actual=np.where(is_past, self.actual, np.nan))

    def kept(self, forecast: Floats) -> ReplayedForecasts:
        """Return what a model keeps of a forecast for this replay's Mondays, series and weeks."""
        ahead = np.array(WEEKS_AHEAD)
        scored = np.where(np.isnan(self.actual), np.nan, forecast)[:, :, ahead - 1]
        return ReplayedForecasts(
            self.retailer, self.sku, self.mondays, ahead, scored.astype(np.float32)
        )

    def blended(self, weights: Sequence[float]) -> Floats:
        return np.asarray(self.structural + np.array(weights) * (self.direct - self.structural))

    def forecast(self, weights: Sequence[float], response: GapResponse) -> Floats:
        """Return the shipments that a model with these weights and this response gives."""
        blended, gaps = self.blended(weights), self.gaps[:, :, MEMORIES.index(response.memory)]
        surplus = self.surplus[:, :, CAUTIONS.index(response.caution)]
        changes = worked_off(surplus) - gaps[:, :, None] * response.of(self.retailer)
        return blended + within_orders(changes, blended)


def direct_inputs(model: Model, baselines: Baselines) -> DirectInputs:
    """Return what the direct forecast reads of these baselines and their plan."""
    loading = Loading(model.profiles, baselines.history.data.loading)
    return DirectInputs.of(model.lift_model, loading, baselines)


def _with_units_of(earlier: Baselines, later: Baselines) -> Baselines:
    """Return the later baselines with the earlier ratio of shipped to sold units.

    That ratio is one figure for a series' whole history, so the later one knows the answers.
    """
    demand = later.demand
    known = np.where(
        later.history.by_shipments, demand.shipment_ratio, earlier.demand.shipment_ratio
    )
    return replace(later, demand=replace(demand, shipment_ratio=known))


def _direct(
    model: Model, direct: DirectModel | None, baselines: Baselines, week: Ints, column: Ints
) -> Floats:
    """Return the trees' forecast of each week from its column; NaN where they have no say."""
    series = baselines.history.all_series
    series, week, column = np.broadcast_arrays(series, week, column)
    volumes = np.full(week.shape, np.nan)
    if direct is not None:
        inputs, span = direct_inputs(model, baselines), range(week.min(), week.max() + 1)
        scale = inputs.scale(series, week, column)
        series, week, column = (values[scale > 0] for values in (series, week, column))
        planned = {n: m[series, week - span.start] for n, m in inputs.planned(span).items()}
        multiples = direct.multiples(inputs.recent.at(series, week, column) | planned)
        volumes[scale > 0] = multiples * scale[scale > 0]
    return volumes
