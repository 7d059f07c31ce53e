"""Household choice models: who buys what, when, and where a promotion's volume comes from."""

from .building import categories
from .comparing import compare, comparison_views
from .coupons import Coupon, Targeting
from .data import PanelData
from .fitting import fit, fit_along
from .market import Change
from .models import MODELS, SEEDED
from .results import Fit
from .scenarios import Sources, elasticities, scenario, source_of_volume, target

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
