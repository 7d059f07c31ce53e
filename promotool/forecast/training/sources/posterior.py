"""From the evidence on a share to its forecast and range, by weighing every size and shape.

Beforehand, no effect at all is as likely as some effect. A share is forecast only once the evidence
has made it very likely, or else as far as it is likely, where a household panel has seen it too.
Its range holds whatever has not been ruled out.
"""

from dataclasses import dataclass, replace

import numpy as np

from promotool.domain.arrays import Floats, ratio
from promotool.domain.weeks import QUARTER

from ...errors.net_ranges import Share
from ...errors.total_ranges import SDS_EITHER_SIDE
from .regression import Likelihood

_SIZES = np.linspace(0, 1, 201)
"""The shares that are weighed."""
_USUAL_SIZE = 0.35
"""Beforehand, an effect is half-normal with this scale: mostly under a half."""
_SD_BETWEEN_CATEGORIES = 0.02 + 0.3 * _SIZES
"""For each size in the others: a category that is like them differs by about this share."""
_LIKE_THE_OTHERS = 0.85
"""The chance beforehand that a category is like the others."""
_SURE = 0.9
"""The chance that an effect must have to be forecast."""
_SMALLEST_SHARE = 0.02
"""A share under this is not forecast, however sure it is."""
_SMALLEST_WEEK = 0.025
"""A fading dip ends once a week holds under this part of it."""
_PREFERENCE = 1.5
"""A shape with twice the expected delay is chosen only if it is 2 to this power times as likely."""
_DELAY_IN_A_PANEL = 4.5
"""In weeks: the middle of the eight in which a panel looks for what was brought forward."""
_SD_BETWEEN_PROMOTIONS = 0.08
"""As a part of a share: how far it is taken to be off for reasons that no amount of data shows."""


def _dip_shapes() -> Floats:
    """Return dips that are even, that fade, and that are sharp at first with a long tail."""
    week = np.arange(QUARTER)
    even = [(week < length) / length for length in range(1, QUARTER + 1)]
    fading = [rate**week / (rate**week).sum() for rate in (0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9)]
    tailed = [
        part * head + (1 - part) * tail
        for part in (0.25, 0.5)
        for head in (even[0], fading[2])
        for tail in (even[7], even[-1])
    ]
    shapes = np.array([*even, *fading, *tailed])
    shapes[shapes < _SMALLEST_WEEK] = 0
    return np.asarray(shapes / shapes.sum(axis=1, keepdims=True))


DIP_SHAPES = _dip_shapes()
ONE_SHAPE = np.ones((1, 1))

_SOME = np.exp(-((_SIZES / _USUAL_SIZE) ** 2) / 2) * (_SIZES > 0)
_BEFOREHAND = (_SOME / _SOME.sum() + (_SIZES == 0)) / 2
_BLUR = np.exp(-((np.subtract.outer(_SIZES, _SIZES) / _SD_BETWEEN_CATEGORIES[:, None]) ** 2) / 2)
_BLUR[0], _BLUR[:, 0], _BLUR[0, 0] = 0, 0, 1  # No effect in the others speaks for none here.
_BLUR /= _BLUR.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Posterior:
    shapes: Floats
    chances: Floats
    """Shapes by `_SIZES`. They sum to 1."""
    has_panel: bool = False

    @classmethod
    def beforehand(cls, shapes: Floats) -> "Posterior":
        return cls(shapes, np.tile(_BEFOREHAND / len(shapes), (len(shapes), 1)))

    def given(self, evidence: Likelihood) -> "Posterior":
        """Return the chances after evidence on the coefficients, which are a size times a shape."""
        precision = ((self.shapes @ evidence.precision) * self.shapes).sum(axis=1)
        # Sales that rise instead point to some other cause, and rule out no more than flat ones do.
        pull = (self.shapes @ evidence.pull).clip(min=0)
        return self._times(np.outer(pull, _SIZES) - np.outer(precision, _SIZES**2 / 2))

    def given_panel(self, share: float, error: float) -> "Posterior":
        """Return the chances after a panel's share with its standard error, unless that is NaN."""
        if np.isnan(share + error):
            return self
        return replace(self._times(-(((_SIZES - share) / error) ** 2) / 2), has_panel=True)

    def for_another_category(self) -> "Posterior":
        """Return the chances beforehand for a category that these were not measured on."""
        unlike = self.beforehand(self.shapes).chances
        alike = self.chances @ _BLUR
        return Posterior(self.shapes, _LIKE_THE_OTHERS * alike + (1 - _LIKE_THE_OTHERS) * unlike)

    def mean(self) -> Floats:
        """Return the expected coefficients, however unsure they are."""
        return np.asarray((self.chances @ _SIZES) @ self.shapes)

    def forecast(self) -> tuple[Share, tuple[float, ...]]:
        """Return the share with its range, and its shape.

        The shape is the likeliest, with a preference for a short one unless a panel says otherwise.
        A long tail that the history neither shows nor rules out is then only in the range.
        """
        by_size, some = self.chances.sum(axis=0), self.chances[:, 1:]
        delay = self.shapes @ np.arange(1, self.shapes.shape[1] + 1)
        oddness = np.abs(np.log(delay / (_DELAY_IN_A_PANEL if self.has_panel else 1)))
        best = int(np.argmax(some.max(axis=1) / np.exp(_PREFERENCE * oddness)))
        value = float(ratio(some[best] @ _SIZES[1:], some[best].sum(), 0.0))
        value *= float(some.sum() if self.has_panel else some.sum() >= _SURE)
        if value < _SMALLEST_SHARE:
            value = 0.0
        low, high = _SIZES[np.searchsorted(np.cumsum(by_size), (0.1, 0.9))]
        further = SDS_EITHER_SIDE * _SD_BETWEEN_PROMOTIONS * value
        less, more = np.hypot([max(value - low, 0), max(high - value, 0)], further).tolist()
        share = Share(value, max(value - less, 0.0), value + more)
        return share, tuple(self.shapes[best].tolist())

    def _times(self, log_likelihood: Floats) -> "Posterior":
        logs = np.log(self.chances + 1e-300) + log_likelihood
        chances = np.exp(logs - logs.max())
        return Posterior(self.shapes, chances / chances.sum())
