"""What each driver is worth to a model, over the promotions that had it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from promotool.domain.progress import Progress

from ...lift.features.cases import Examples, Features
from ...lift.features.drivers import label
from ...lift.features.terms import varying_terms
from ...model import Model

_ROWS = 300
"""A driver's effect is averaged over a sample of at most so many cases, to save time."""
_DISCOUNTS = (10.0, 25.0, 40.0)
"""In percent. The effect of the price off is shown at these, as far as the history reaches."""


def driver_effects(model: Model, examples: Examples, progress: Progress) -> pd.DataFrame:
    rows = []
    for text, with_it, without in _comparisons(model, examples):
        progress(0.5)
        gain = np.log(model.lift_factor(with_it) / model.lift_factor(without))
        rows.append((text, float(np.exp(gain.mean()))))
    return pd.DataFrame(rows, columns=["driver", "multiplier"])


def _comparisons(model: Model, examples: Examples) -> Iterator[tuple[str, Features, Features]]:
    labels = (*examples.choices, "holiday")
    for name, value in varying_terms(examples.features, examples.numbers, labels):
        values = examples.features.value(name)
        has_it = np.asarray(values == value if value else values != 0)
        features = examples.take(has_it).sample(_ROWS).features
        if value:
            yield label(name, value), features, features.without(name)
            continue
        typical = [float(f"{np.median(features.numbers[name]):.2g}")]
        if name == "price_off":
            deepest = model.drivers.numbers[name][1]
            typical = [off for off in _DISCOUNTS if off <= deepest] or typical
        for amount in typical:
            yield label(name, amount), features.given(name, amount), features.without(name)
