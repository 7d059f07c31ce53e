"""Household choice models: who buys what, when, and where a promotion's volume comes from."""

from .building import categories
from .comparing import compare
from .data import PanelData
from .fitting import fit
from .market import Change
from .models import MODELS
from .results import Fit
from .scenarios import Sources, scenario, source_of_volume

__all__ = [
    "MODELS",
    "Change",
    "Fit",
    "PanelData",
    "Sources",
    "categories",
    "compare",
    "fit",
    "scenario",
    "source_of_volume",
]
