"""Keeps small changes, and changes to the next weeks, from the ERP.

Each figure of the plan is compared with what the ERP holds, never with the plan of the last
export. So small changes are sent as soon as they add up to the threshold.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import Ints
from promotool.files.erp import ExportProfile, periods
from promotool.files.erp.layout import KEY

from .holdings import Holdings

HELD_BACK = [*KEY, "held", "planned", "frozen"]
"""A change that is not sent has what is `held` in the ERP, or NaN if that is the ERP's own figure,
and what is `planned`. It is `frozen`, or else under the threshold."""


@dataclass(frozen=True)
class Calmed:
    figures: pd.DataFrame
    """The ERP is to hold these, by `layout.KEY`."""
    held_back: pd.DataFrame
    """This has the columns `HELD_BACK`, with the frozen changes first and the largest on top."""


def nothing_held_back() -> pd.DataFrame:
    numbers = {"day": np.int64, "held": float, "planned": float, "frozen": bool}
    return pd.DataFrame(columns=HELD_BACK).astype(numbers)


def frozen_periods(held: Holdings, profile: ExportProfile, this_week: int) -> Ints:
    """Return the periods that have a day in those frozen weeks that were exported."""
    weeks = held.weeks.intersection(range(this_week, this_week + profile.frozen_weeks))
    return np.unique(periods.parts(sorted(weeks), profile.bucket)["day"])


def calmed(
    planned: pd.DataFrame,
    held: pd.DataFrame,
    profile: ExportProfile,
    frozen: Ints,
    released: Collection[str],
) -> Calmed:
    """Put back what is `held` where the change is small, or lies in a `frozen` period.

    The `released` articles are not frozen.
    """
    if not profile.holds_back:
        return Calmed(planned, nothing_held_back())
    # An ERP that replaces keeps by itself whatever the file does not name.
    how = "left" if profile.replaces else "outer"
    both = planned.merge(held.assign(was_sent=True), on=KEY, how=how)
    was_sent, new = both["was_sent"].notna(), both["quantity"].fillna(0)
    old = both["held"].where(was_sent, 0)
    threshold = np.maximum(profile.threshold_quantity, new.abs() * profile.threshold_percent / 100)
    # Demand that appears or ends is news, however little it is.
    is_small = ((new - old).abs() < threshold) & (new != 0) & (old != 0)
    is_frozen = both["day"].isin(frozen) & ~both["article"].isin(released) & old.notna()
    stays = is_small | is_frozen
    is_own = ~was_sent & profile.replaces
    held_back = both.assign(
        held=old.mask(is_own), planned=new, frozen=~is_small, size=(new - old).abs()
    )
    held_back = held_back[stays & ((new != old) | is_own)]
    is_written = was_sent.where(is_frozen, both["quantity"].notna())
    return Calmed(
        both[KEY].assign(quantity=old.where(stays, new).astype(np.int64))[is_written],
        held_back.sort_values(["frozen", "size"], ascending=False, ignore_index=True)[HELD_BACK],
    )
