"""What the tabs of the Shoppers screen share: the category and the fit that they are about."""

from dataclasses import dataclass

from promotool.shoppers import Fit
from promotool.workspace.panel import Kept

from ..screen import Screen


@dataclass(frozen=True)
class Subject:
    category: str = ""
    kept: Kept | None = None
    fit: Fit | None = None
    """Of the chosen model, unless it has none to the panel as it is now."""
    advice: str = ""
    """What to do when there is no fit."""


class Tab(Screen):
    subject = Subject()
    """Set before `present` is called."""
