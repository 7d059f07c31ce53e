"""How the rows of each import kind meet those already in the file.

Volumes and panel rows replace the stored ones. The kinds that can also be typed are compared with
what their source said before, so that the planner's own changes stay.
"""

from .components import Components
from .dp_totals import DpTotals
from .panel_rows import PanelRows
from .promotions import Promotions
from .records import Records
from .volumes import Volumes

__all__ = ["Components", "DpTotals", "PanelRows", "Promotions", "Records", "Volumes"]
