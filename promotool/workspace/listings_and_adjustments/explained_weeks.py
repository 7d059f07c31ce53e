"""The weeks whose volumes the planner has explained, so that the data check passes over them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.planning import SERIES, PlanningData, complete
from promotool.domain.weeks import QUARTER, weeks_of_days
from promotool.history import History


def as_exclusions(data: PlanningData) -> PlanningData:
    """Exclude the weeks after a listing's end, and those of an adjustment until it is usual."""
    if data.listings.empty and data.adjustments.empty:
        return data
    history = History.of(data)
    ended, adjusted = np.flatnonzero(np.isfinite(history.listed_to)), history.adjustments
    settled = np.where(np.isfinite(adjusted.end), adjusted.end, adjusted.start + 7 * QUARTER)
    series = np.append(ended, adjusted.series)
    rows = {name: history.label(name)[series] for name in SERIES}
    first = weeks_of_days(np.append(history.listed_to[ended] + 1, adjusted.start).astype(np.int64))
    last = np.append(np.full(len(ended), history.weeks.stop), weeks_of_days(settled.astype(int)))
    more = complete("exclusions", pd.DataFrame(rows | {"first_week": first, "last_week": last}))
    return replace(data, exclusions=pd.concat([data.exclusions, more], ignore_index=True))
