"""The room that a retailer gives: what promotions take of it, and what it gave last year."""

from math import ceil

import pandas as pd

from promotool.domain.arrays import unroll
from promotool.domain.offers.drivers import is_in_leaflet, is_on_display
from promotool.domain.weeks import QUARTER, YEAR, weeks_of_days

from .request import ProposalRequest, Slot


def holding(lines: pd.DataFrame, slot: Slot) -> pd.DataFrame:
    """Return the lines that take such a slot, each with the `week` in which it does.

    A slot that is counted week by week has a row for each week that the line runs. Seven days from
    a Wednesday count in one week.
    """
    rows = lines.filter(["promo_id", "sku", "candidate"])
    rows = rows.assign(week=weeks_of_days(lines["start"].to_numpy()))
    match slot:
        case Slot.AT_ONCE | Slot.SKUS_AT_ONCE:
            row, nth = unroll((lines["end"] - lines["start"]).to_numpy() // 7 + 1)
            return rows.iloc[row].assign(week=rows["week"].to_numpy()[row] + nth)
        case Slot.LEAFLET:
            return rows[is_in_leaflet(lines["leaflet"])]
        case Slot.FRONT_PAGES:
            return rows[lines["leaflet"] == "front"]
        case Slot.DISPLAYS:
            return rows[is_on_display(lines["gondola_end"], lines["instore"])]
        case Slot.GONDOLA_ENDS:
            return rows[lines["gondola_end"] == 1]
    return rows


def taken_by_week(lines: pd.DataFrame, slot: Slot) -> pd.Series:
    """Count the slots that the lines take in each week in which they take any."""
    counted = "sku" if slot is Slot.SKUS_AT_ONCE else "promo_id"
    return holding(lines, slot).groupby("week")[counted].nunique()


def taken(lines: pd.DataFrame, slot: Slot, weeks: range) -> int:
    """Count the slots that the lines take in these weeks, or in the busiest for a weekly slot."""
    counts = taken_by_week(lines, slot).reindex(weeks, fill_value=0)
    return int(counts.max() if slot.is_weekly else counts.sum())


def last_year(lines: pd.DataFrame, weeks: range, present: int) -> dict[Slot, int]:
    """Return the slots that the retailer gave last year, for a period such as these weeks.

    `lines` are its Final lines, and `present` is the first week without actuals. With no promotion
    before then, nothing is known and nothing is returned.
    """
    starts = weeks_of_days(lines["start"].to_numpy())
    if not len(starts := starts[starts < present]):
        return {}
    known = range(int(starts.min()), present)
    # The list of promotions may end long before the sales do.
    stop = present if starts.max() >= present - YEAR else int(starts.max()) + 1
    year = range(max(known.start, stop - YEAR), stop)
    # A few weeks alone say too little, so a short period goes by the quarter around it.
    first = weeks.start - YEAR - max(QUARTER - len(weeks), 0) // 2
    alike = range(first, first + max(len(weeks), QUARTER))
    if not (alike[0] in known and alike[-1] in known and taken(lines, Slot.PROMOTIONS, alike)):
        alike = range(min(year.start, stop - QUARTER), stop)
    return {
        slot: taken(lines, slot, year)
        if slot.is_weekly
        else ceil(taken(lines, slot, alike) * len(weeks) / len(alike))
        for slot in Slot
    }


def with_defaults(request: ProposalRequest, given: dict[Slot, int]) -> ProposalRequest:
    """Return the request with what the retailer has `given` for each limit that it leaves open."""
    if not request.keeps_to_last_year:
        return request
    defaults = {slot: count for slot, count in given.items() if request.most(slot) is None}
    if any(request.most(slot) is not None for slot in Slot if slot.is_weekly):
        # Both say how busy a week may be, so last year's one would undo the planner's other.
        defaults = {slot: count for slot, count in defaults.items() if not slot.is_weekly}
    return request.with_most(defaults)
