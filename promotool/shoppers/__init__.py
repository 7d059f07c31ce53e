"""Household choice models: who buys what, when, and where a promotion's volume comes from.

Frames in, frames out. It imports only `domain`, and never sees the promo file.
"""

from .coupons import Coupon, Targeting
from .evaluation.comparing import compare, comparison_views
from .fitting import fit, fit_along
from .models import MODELS, SEEDED
from .panel.building import categories
from .panel.data import PanelData
from .results import Fit
from .scenarios import Sources, elasticities, scenario, source_of_volume, target
from .weekly_demand import Change

__all__ = [
    "MODELS",
    "SEEDED",
    "Change",
    "Coupon",
    "Fit",
    "PanelData",
    "Sources",
    "Targeting",
    "categories",
    "compare",
    "comparison_views",
    "elasticities",
    "fit",
    "fit_along",
    "scenario",
    "source_of_volume",
    "target",
]
