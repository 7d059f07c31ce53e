"""The forecasting engine: planning data in, forecasts out. docs/method.md has the rules.

A forecast passes through `market` (the data as arrays), `levels` and `baseline`, `promoted` (each
promotion week as a case), `lift`, `uplift`, `schedule` (loading, pre-loading and edits) and
`forecasting` (totals). `learning` fits the parts that a `model` holds.
"""

from .accuracy import Accuracy, accuracy
from .backtesting import Backtest, backtest
from .forecasting import forecast, related_skus
from .lift.diagnostics import Check, Diagnostics
from .lift.methods import MODELS
from .model import Model
from .results import VOLUMES, Explanation, Forecast
from .starter import starter_model
from .training import Training, train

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
