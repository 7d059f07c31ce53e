"""The forecasting engine: planning data in, forecasts out. docs/method.md has the rules.

It runs one way: from a `History` to the `baseline`, then the `lift`, then the `shipments`, and last
the `results`. `training` fits the parts that a `Model` holds. The engine never sees the promo file.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors.accuracy import Accuracy, accuracy
from .errors.net_ranges import net_range
from .errors.total_ranges import TotalRanges
from .forecasting import AppliedModel, forecast
from .lift.explanation import Explanation
from .lift.models.diagnostics import Check, Diagnostics
from .lift.models.methods import MODELS
from .model import Model
from .related import related_skus
from .results.forecast import VOLUMES, Forecast
from .starter import starter_model

if TYPE_CHECKING:
    from .training.backtesting import Backtest, backtest
    from .training.procedure import Training, train
else:

    def __getattr__(name: str) -> object:
        """The window starts sooner without the code that fits models."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = ".training.backtesting" if name.lower() == "backtest" else ".training.procedure"
        return getattr(import_module(module, __name__), name)


__all__ = [
    "MODELS",
    "VOLUMES",
    "Accuracy",
    "AppliedModel",
    "Backtest",
    "Check",
    "Diagnostics",
    "Explanation",
    "Forecast",
    "Model",
    "TotalRanges",
    "Training",
    "accuracy",
    "backtest",
    "forecast",
    "net_range",
    "related_skus",
    "starter_model",
    "train",
]
