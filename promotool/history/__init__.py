"""The one reading of the past: what each week was, and where each series stands.

The engine, the data check, the accuracy screen and the optimizer all start from a `History`, so
they cannot disagree. It needs no model, and imports only `domain`.
"""

from .life_cycle import History, Stage
from .weeks import Label, LabelledWeeks

__all__ = ["History", "Label", "LabelledWeeks", "Stage"]
