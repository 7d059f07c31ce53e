"""All that a model has learnt of the calendar, and the factors that this gives each week."""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats, Ints
from promotool.domain.stored_models.serialization import stored
from promotool.history import History

from .month_cycle import month_factors
from .occasions import OccasionFactors, Occasions
from .season import Pattern, Season, week_of_year


@stored("calendar")
@dataclass(frozen=True)
class CalendarEffects:
    """By default the date makes no difference."""

    season: Season = field(default_factory=Season)
    order_season: Season = field(default_factory=Season)
    """How a retailer's orders run ahead of and behind its sales through the year."""
    occasions: Occasions = field(default_factory=Occasions)
    month_cycle: Pattern | None = None

    def of(self, history: History) -> "CalendarFactors":
        """Return the factors for the series of a history."""
        seasons = self.season.of(history), self.order_season.of(history)
        return CalendarFactors(history, *seasons, self.occasions.of(history), self.month_cycle)


@dataclass(frozen=True)
class CalendarFactors:
    """Looks up what the date makes of any series and week."""

    history: History
    season: Floats
    order_season: Floats
    """Like `season`, it is series by the 52 weeks of the year."""
    occasions: OccasionFactors
    month_cycle: Pattern | None

    def on_sales(self, series: Ints, week: Ints) -> Floats:
        """Return the factor for the time of the year and the month, feasts and events included."""
        monthly = month_factors(self.month_cycle, self.history, series, week)
        return self.season[series, week_of_year(week)] * self.occasions.at(series, week) * monthly

    def on_orders(self, series: Ints, week: Ints) -> Floats:
        """Return the factor by which the retailer's orders run ahead of or behind its sales."""
        return self.order_season[series, week_of_year(week)]

    def in_history(self) -> Floats:
        """Return the factor on the sales of each series (a row) in each week of history."""
        return self.on_sales(self.history.all_series, np.asarray(self.history.weeks))
