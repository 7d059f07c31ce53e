"""The one valuation of promotions, which every screen, budget, proposal and command shows.

`volumes` reads from a forecast what each line sells, `money` puts terms and prices to that, and
`adding_up` gives the totals. Frames in, frames out. docs/money.md has the rules.
"""

from .adding_up import SUMS, economics, error_range, factors, per_promoted_line, totals
from .money import DEAL, FUNDING, valued, with_deals
from .volumes import VOLUMES, line_volumes, weeks_to_forecast

__all__ = [
    "DEAL",
    "FUNDING",
    "SUMS",
    "VOLUMES",
    "economics",
    "error_range",
    "factors",
    "line_volumes",
    "per_promoted_line",
    "totals",
    "valued",
    "weeks_to_forecast",
    "with_deals",
]
