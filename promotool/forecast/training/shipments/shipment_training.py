"""Training the shipment forecast quarter by quarter, on the replay of the quarters before."""

from dataclasses import dataclass, field, replace

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.domain.weeks import QUARTER, YEAR
from promotool.history import History

from ...errors.accuracy import accuracy
from ...errors.replay_scores import ReplayScores
from ...errors.replayed import even_sample
from ...forecasting import AppliedModel
from ...lift.models.ensemble import Ensemble
from ...model import Model
from ...shipments.direct.model import DirectModel
from .direct_trees import fit_direct
from .replay import Replay, direct_inputs
from .replay_lessons import direct_weights, gap_response, order_ranges, usual_weight

_QUARTERS = YEAR // QUARTER
"""The replay spans a year, so that every season counts once."""
_QUARTERS_TO_GIVE_UP = 2
"""Trees that are hopeless after so many quarters are not fitted again, which saves much time."""
_HOPELESS = 1.05
"""They are hopeless if they have no weight, and this many times the structural forecast's error."""


@dataclass
class ShipmentTraining:
    """The quarters that have been replayed so far, from which the next model learns."""

    history: History
    quarters: list[Replay] = field(default_factory=list)
    forecasts: list[Floats] = field(default_factory=list)
    """Each quarter's shipments, with the weights and the response that were known before it."""
    has_given_up: bool = False

    @classmethod
    def of(cls, history: History) -> "ShipmentTraining":
        ordered = np.flatnonzero((history.shipments.units > 0).any(axis=1))
        return cls(history.only(even_sample(ordered)))

    def advanced(self, model: Model, cut: int, progress: Progress) -> Model:
        """Return the model with what the earlier quarters teach, and replay the one from `cut`."""
        if not len(self.history.items):
            return model
        usual = usual_weight(self.history.before(cut))
        taught, weights = model, (usual,) * QUARTER
        if self.quarters:
            replay = Replay.joined(self.quarters[-_QUARTERS:]).before(cut)
            weights = self._weights(replay, usual)
            taught = self._taught(model, replay, weights)
        is_replayed, direct = cut < self.history.weeks.stop, None
        is_wanted = bool(self.quarters) and any(weights)
        if is_wanted or (is_replayed and not self.has_given_up):
            direct = self._trees(model, cut, progress.part(0, 0.6))
        if is_replayed:
            quarter = Replay.of(model, direct, self.history, cut, progress.part(0.6, 1))
            self.quarters.append(quarter)
            self.forecasts.append(quarter.forecast(weights, taught.gap_response))
        return replace(
            taught, direct=replace(direct, weights=weights) if direct and is_wanted else None
        )

    def _weights(self, replay: Replay, usual: float) -> tuple[float, ...]:
        """Return the direct forecast's weights, and note when it has turned out hopeless."""
        weights = (0.0,) * QUARTER if self.has_given_up else direct_weights(replay, usual)
        if len(self.quarters) >= _QUARTERS_TO_GIVE_UP and not any(weights):
            direct, structural = (
                accuracy(replay.actual, v).wape for v in (replay.direct, replay.structural)
            )
            self.has_given_up |= direct > _HOPELESS * structural
        return weights

    def _taught(self, model: Model, replay: Replay, weights: tuple[float, ...]) -> Model:
        response = gap_response(replay, weights)
        unseen = np.concatenate(self.forecasts[-_QUARTERS:])
        scores = ReplayScores.of(replay.mondays, replay.actual, unseen, replay.half_year_mean)
        return replace(
            model,
            gap_response=response,
            ranges=order_ranges(model.ranges, replay, replay.forecast(weights, response)),
            replay=scores if scores.scores else None,
            replayed=replay.kept(unseen) if scores.scores else None,
        )

    def _trees(self, model: Model, cut: int, progress: Progress) -> DirectModel | None:
        """Only Best has a direct forecast. The thesis's models stay as the thesis has them."""
        if not isinstance(model.lift, Ensemble):
            return None
        applied = AppliedModel.of(model, self.history.before(cut), progress.part(0, 0.1))
        return fit_direct(
            direct_inputs(model, applied.baselines),
            progress.part(0.2, 1),
            is_trial=cut < self.history.weeks.stop,
        )
