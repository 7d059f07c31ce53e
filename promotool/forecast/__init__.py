"""The forecasting engine: planning data in, forecasts out. docs/method.md has the rules.

A forecast passes through `inputs`, `baseline`, `features`, `lift`, `uplift`, `shipments` and
`forecasting`, in that order. `training` fits the parts that a `model` holds, and `evaluation`
judges it. The engine imports only `domain`, and never sees the promo file.
"""

from .evaluation.accuracy import Accuracy, accuracy
from .evaluation.backtesting import Backtest, backtest
from .forecasting import forecast, related_skus
from .lift.diagnostics import Check, Diagnostics
from .lift.methods import MODELS
from .model import Model
from .results import VOLUMES, Explanation, Forecast
from .starter import starter_model
from .training.procedure import Training, train

__all__ = [
    "MODELS",
    "VOLUMES",
    "Accuracy",
    "Backtest",
    "Check",
    "Diagnostics",
    "Explanation",
    "Forecast",
    "Model",
    "Training",
    "accuracy",
    "backtest",
    "forecast",
    "related_skus",
    "starter_model",
    "train",
]
