"""Everything that the direct forecast reads of a history and its plan, gathered once."""

from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Flags, Floats, Ints

from ...baseline.baselines import Baselines
from ...lift.features.promoted_weeks import PromotedWeeks
from ...lift.lift_model import LiftModel
from ...lift.models.ensemble import Ensemble
from ...loading.profiles import Loading
from ...loading.weeks import LoadingWeeks, profiles_of
from .planned import Offers
from .recent import RecentOrders


@dataclass(frozen=True)
class DirectInputs:
    model: LiftModel
    baselines: Baselines
    loading: Loading
    recent: RecentOrders

    @classmethod
    def of(cls, model: LiftModel, loading: Loading, baselines: Baselines) -> "DirectInputs":
        history = baselines.history
        rows = history.counted_rows
        # The running means need to know when promotions ran, and not how strong they were.
        blank = np.zeros(len(rows))
        offers = Offers(
            history.plan, rows, LoadingWeeks.of_own_skus(history, loading, rows), blank, blank
        )
        past = offers.by_week(history.planned_series[rows], len(history.items), history.weeks)
        return cls(model, baselines, loading, RecentOrders.of(baselines, past))

    def offers(self, rows: Ints) -> Offers:
        """Return these rows of the plan, with their drivers as they now stand."""
        model, history = self.model, self.baselines.history
        features = model.features(PromotedWeeks.of(self.baselines, rows))
        assert isinstance(model.lift, Ensemble)
        strength = model.lift.worth_of(features, model.drivers.names)
        loading = LoadingWeeks.of_own_skus(history, self.loading, rows)
        return Offers(history.plan, rows, loading, features.numbers["price_off"], strength)

    def planned(self, weeks: range) -> dict[str, Floats]:
        """Return the figures of the promotions that count, as series by these weeks."""
        history = self.baselines.history
        rows = history.counted_rows
        return self.offers(rows).by_week(history.planned_series[rows], len(history.items), weeks)

    def scale(self, series: Ints, week: Ints, column: Ints) -> Floats:
        """Return the volume that a multiple of 1 stands for; 0 where the trees have no say.

        They have none where the planner's word decides: an ERP baseline or a typed loading
        profile. Nor where history is no guide: a launch, an in-out article or a stopped series.
        Adjustments and listing dates apply to them as they do to the baseline.
        """
        baselines = self.baselines
        plain = baselines.plain_shipment(series, week, column)
        applies = self.recent.is_established[series, column] & (column >= 0) & (plain > 0)
        applies &= np.isnan(baselines.erp(series, week)) & ~self._has_typed_profile[series]
        changed = baselines.shipment(series, week, column=column) / np.where(applies, plain, 1.0)
        return np.where(applies, self.recent.rate[series, column] * changed, 0.0)

    @property
    def _has_typed_profile(self) -> Flags:
        history = self.baselines.history
        series = np.arange(len(history.items))
        profiles, number = profiles_of(history, self.loading, series, np.zeros(len(series), bool))
        return np.array([profile.origin == "typed" for profile in profiles], bool)[number]
