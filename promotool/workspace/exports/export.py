"""An export as it is asked for, and as it is ready to be written."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from promotool.demand_plan.versions.snapshot import PlanSnapshot
from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.files.erp import ExportProfile

from .uploading.calming import nothing_held_back
from .uploading.uploads import Upload


@dataclass(frozen=True)
class Request:
    weeks: range
    profile: ExportProfile
    drafts: bool = False
    all_weeks: bool = False
    """This also writes the weeks and SKUs that no promotion touches."""
    start_over: bool = False
    """This writes everything for an ERP that gets only changes, whose entries will be deleted."""
    release: bool = False
    """This sends the changes in the profile's frozen weeks too."""
    released_skus: frozenset[str] = frozenset()
    """This sends those changes for some SKUs only."""


@dataclass(frozen=True)
class Export:
    """An export that is ready to be written."""

    request: Request
    """For an ERP that adds, its weeks are widened to all that the ERP still has."""
    rows: pd.DataFrame
    """Each row has a retailer, sku, description and week, the unrounded baseline, model and dp,
    and the quantity that the ERP is to hold. `previous` was last written there, or is NaN.
    `clearing` marks the row of a promotion that has moved or gone since, for a `cause`."""
    table: pd.DataFrame
    """This is what the file will hold."""
    lines: pd.DataFrame
    settled: frozenset[str]
    """It takes the latest state of these promotions to the ERP."""
    cut_off: frozenset[str]
    """It holds only some of the coming weeks of these promotions."""
    not_done: frozenset[str]
    as_of: int
    history_end: int | None
    cautions: tuple[str, ...] = ()
    """Each sentence names something that we cannot know about these figures."""
    drafts_left_out: frozenset[str] = frozenset()
    upload: Upload = field(default_factory=Upload)
    conversion: Conversion = field(default_factory=Conversion)
    """This converts to the unit of the quantities. `rows` has the `factor` of each."""
    plan: PlanSnapshot | None = None
    """This holds every series, whether it is written or not."""
    customers: Mapping[str, str] = field(default_factory=dict)
    """This has each retailer's code in the file, which is empty if the file has no retailers."""
    held_back: pd.DataFrame = field(default_factory=nothing_held_back)
    """These changes are frozen or under the threshold: `calming.HELD_BACK`, described."""
    mixes_units: bool = False
    """Whether some retailers' quantities are cases and others' units, so that they have no sum."""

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
        """Return what the file's figures add up to."""
        return int(self.upload.figures["quantity"].sum())

    def differences(self) -> pd.DataFrame:
        """Return the rows that tell the ERP something new, the largest `difference` first.

        A week that was never exported is compared with no promotion at all.
        """
        rows = self.rows
        unpromoted = (
            0 if self.request.profile.uplift else (rows["baseline"] * rows["factor"]).round()
        )
        rows = rows.assign(difference=rows["quantity"] - rows["previous"].fillna(unpromoted))
        news = rows[rows["quantity"] != rows["previous"]]
        return news.sort_values("difference", key=abs, ascending=False, kind="stable")
