"""The rivals of Nested Factorization: a logit or nested logit for each category on its own.

Households differ only by their demographics, or by what a Poisson factorization expects of them
(Donnelly, Ruiz, Blei and Athey 2019, sections 4.2.2 to 4.2.5). Not buying is an alternative too.
"""

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT, Progress

from ..factors import tastes, timing
from ..interface import CategoryFit, Train
from ..panel.category import Floats, Panel
from ..panel.pool import Pool
from ..panel.splits import HoldoutSplit
from . import poisson
from .opportunities import require_trips
from .plain_logit import require_price_changes


def with_demographics(pool: Pool, progress: Progress, *, nested: bool) -> Train:
    def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
        if not pool.everyone.traits:
            raise InputError("This model needs demographics. Import households.")
        return _trained(
            pool.only(panel, split), tastes.TasteForm(), timing.TimingForm(nested=nested), progress
        )

    return train


def with_poisson(pool: Pool, progress: Progress, *, nested: bool) -> Train:
    factorized = pool.prepared(poisson.prepare, progress)

    def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
        expected = factorized(panel, split, SILENT).demand
        assert expected
        what = tastes.TasteForm(
            demographics=False, controls=[expected.taste - expected.taste.mean()]
        )
        when = timing.TimingForm(nested=nested, observables=_per_trip(pool, split, expected.taste))
        return _trained(pool.only(panel, split), what, when, progress)

    return train


def _per_trip(pool: Pool, split: HoldoutSplit, log_counts: Floats) -> Floats:
    """Return the centred log of each household's expected purchases in the category per trip."""
    everyone = pool.everyone
    trips = np.bincount(everyone.trip_row[everyone.trip_day < split.day], minlength=len(log_counts))
    rate = np.logaddexp.reduce(log_counts, axis=1) - np.log(trips + 1)
    return np.asarray(rate - rate.mean())[:, np.newaxis]


def _trained(
    alone: Pool, what: tastes.TasteForm, when: timing.TimingForm, progress: Progress
) -> CategoryFit:
    ((panel, split),) = alone.members
    require_price_changes(panel, split.learn)
    if when.nested:
        require_trips(panel)
    demands = [demand.rounded() for demand in tastes.learn(alone, what, progress.part(0, 0.5))]
    return CategoryFit(demand=timing.added(alone, demands, when, progress.part(0.5, 1))[0])
