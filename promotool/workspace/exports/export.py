"""An export as it is asked for, and as it is ready to be written."""

from dataclasses import dataclass, field

import pandas as pd

from promotool.demand_plan.snapshot import PlanSnapshot
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.files.erp import ExportProfile

from .uploads import Upload


@dataclass(frozen=True)
class Request:
    weeks: range
    profile: ExportProfile
    drafts: bool = False
    all_weeks: bool = False
    """Also the weeks and SKUs that no promotion touches."""
    start_over: bool = False
    """For an ERP that gets only changes: its entries will be deleted, so write everything."""


@dataclass(frozen=True)
class Export:
    """An export that is ready to be written."""

    request: Request
    """For an ERP that adds, its weeks are widened to all that the ERP still has."""
    rows: pd.DataFrame
    """retailer, sku, description, week; the unrounded baseline, model and dp; the quantity that
    the ERP is to hold; what was last written there (`previous`, or NaN); and whether the row is
    `clearing` a promotion that has moved or gone since then, with the `cause`."""
    table: pd.DataFrame
    """The file's contents."""
    lines: pd.DataFrame
    settled: frozenset[str]
    """The promotions whose latest state it takes to the ERP."""
    cut_off: frozenset[str]
    """The promotions of which it holds only some of the weeks still to come."""
    not_done: frozenset[str]
    as_of: int
    history_end: int | None
    cautions: tuple[str, ...] = ()
    """What we cannot know about these figures, a sentence each."""
    drafts_left_out: frozenset[str] = frozenset()
    upload: Upload = field(default_factory=Upload)
    conversion: Conversion = field(default_factory=Conversion)
    """To the unit of the quantities; `rows` has the `factor` of each."""
    plan: PlanSnapshot | None = None
    """Of every series, whether it is written or not."""

    @property
    def summary(self) -> str:
        weeks, profile = self.request.weeks, self.request.profile
        holds = "uplift" if profile.uplift else "totals"
        holds = f"monthly {holds}" if profile.is_monthly else holds
        holds = f"changes to {holds}" if self.upload.follows else holds
        holds = f"{holds} in {self.conversion.noun}" if profile.unit else holds
        span = f"{week_label(weeks.start)} to {week_label(weeks[-1])}"
        return f"{counted(len(self.table), 'row')} of {holds} for {span}"

    @property
    def units(self) -> int:
        """What the file's figures add up to."""
        return int(self.upload.figures["quantity"].sum())

    def differences(self) -> pd.DataFrame:
        """The rows that tell the ERP something new, the largest `difference` first.

        A week that was never exported is compared with no promotion at all.
        """
        rows = self.rows
        unpromoted = (
            0 if self.request.profile.uplift else (rows["baseline"] * rows["factor"]).round()
        )
        rows = rows.assign(difference=rows["quantity"] - rows["previous"].fillna(unpromoted))
        news = rows[rows["quantity"] != rows["previous"]]
        return news.sort_values("difference", key=abs, ascending=False, kind="stable")
