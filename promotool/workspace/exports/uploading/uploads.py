"""What a file must hold so that, once it is uploaded, the ERP holds the plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from promotool.domain.weeks import date_of, month_starts
from promotool.domain.wording import first_few
from promotool.files.erp import ExportProfile, destinations
from promotool.files.erp.layout import KEY
from promotool.files.erp.profiles import ADDS
from promotool.store import Store

from . import holdings
from .holdings import Holdings, SentExport


def _no_figures() -> pd.DataFrame:
    return pd.DataFrame(columns=[*KEY, "quantity"])


@dataclass(frozen=True)
class Upload:
    figures: pd.DataFrame = field(default_factory=_no_figures)
    """The file holds these, by `layout.KEY`."""
    cleared_from: str | None = None
    """The planner must first delete the ERP's entries from this day on."""
    follows: SentExport | None = None
    """If the figures are changes, this is the last export that they build on."""
    cautions: tuple[str, ...] = ()
    covers_earlier: bool = False
    """Whether it writes over all that an ERP which replaces still has from earlier exports."""
    earlier: tuple[SentExport, ...] = ()
    """These were all the exports when it was worked out."""

    @property
    def instruction(self) -> str:
        """Say what the planner must do so that the demand is not counted twice."""
        if last := self.follows:
            return (
                "The ERP adds what is uploaded, so this holds only the changes since the export "
                f"of {last.date} to {last.target}. Upload it once. If an earlier export "
                "never reached the ERP, withdraw that one and export again."
            )
        return clearing_instruction(self.cleared_from) if self.cleared_from else ""


def clearing_instruction(day: str) -> str:
    return (
        "The ERP adds what is uploaded. Before you upload this, delete every entry of that "
        f"forecast dated {day} or later, or the demand will be counted twice."
    )


def plan(
    earlier: Sequence[SentExport],
    held: Holdings,
    profile: ExportProfile,
    figures: pd.DataFrame,
    first_day: int,
    codes: Collection[str],
    *,
    start_over: bool,
) -> Upload:
    """Work out the upload after which the ERP holds `figures`.

    For an ERP that adds, `figures` must be all that it is to hold.
    """
    last = next((one for one in reversed(_overlapping(earlier, profile)) if one.counts), None)
    if profile.replaces:
        covered = held.renamed[KEY].merge(figures[KEY])
        cautions = _left_standing(held, last, profile, codes)
        upload = Upload(
            figures, cautions=cautions, covers_earlier=len(covered) == len(held.renamed)
        )
    elif held.is_certain and not start_over:
        upload = _changes(figures, held, profile, codes)
    else:
        if last and last.profile.is_monthly:
            first_day = int(month_starts(first_day))
        is_idle = (figures["quantity"] == 0) & _skips_zeros(profile)
        upload = Upload(figures[~is_idle], str(date_of(first_day)))
    return replace(upload, earlier=tuple(earlier))


def is_overtaken(store: Store, profile: ExportProfile, upload: Upload) -> bool:
    """Say whether an export to the same ERP was made or withdrawn since the upload was planned."""
    now = holdings.sent(store)
    if profile.package and entries_used(now) != entries_used(upload.earlier):
        return True
    return _states(now, profile) != _states(upload.earlier, profile)


def entries_used(earlier: Sequence[SentExport]) -> int:
    """Count the entry numbers that these exports took in Business Central."""
    return sum(export.row_count for export in earlier if export.profile.package)


def with_vacated_locations(figures: pd.DataFrame, held: Holdings) -> pd.DataFrame:
    """Add a zero wherever the ERP has one of these figures at a location that now gets none."""
    anywhere = figures[["customer", "article", "day"]].drop_duplicates()
    vacated = held.renamed[KEY].merge(anywhere).assign(quantity=0)
    return pd.concat([figures, vacated]).drop_duplicates(KEY, ignore_index=True)


def _overlapping(earlier: Sequence[SentExport], profile: ExportProfile) -> list[SentExport]:
    return [export for export in earlier if destinations.may_overlap(export.profile, profile)]


def _states(earlier: Sequence[SentExport], profile: ExportProfile) -> list[tuple[int, str]]:
    return [(export.id, export.state) for export in _overlapping(earlier, profile)]


def _skips_zeros(profile: ExportProfile) -> bool:
    return profile.upload == ADDS and not profile.has_no_gaps


def _changes(
    figures: pd.DataFrame, held: Holdings, profile: ExportProfile, codes: Collection[str]
) -> Upload:
    both = figures.merge(held.figures, on=KEY, how="outer")
    change = (both["quantity"].fillna(0) - both["held"].fillna(0)).astype(np.int64)
    is_new = both["held"].isna() & (not _skips_zeros(profile))
    changes = both.assign(quantity=change)[(change != 0) | is_new]
    is_retired = ~(
        changes["customer"].isin({"", *codes}) & changes["article"].isin(figures["article"])
    )
    retired = changes.loc[is_retired, ["article", "customer"]].drop_duplicates().to_numpy()
    cautions = (
        "This takes back what the ERP got under codes that are no longer in use: "
        f"{first_few([' at '.join(filter(None, names)) for names in retired])}. "
        "If those entries were renamed or deleted in the ERP, start over instead.",
    )
    return Upload(
        changes[[*KEY, "quantity"]], None, held.exports[-1], cautions if len(retired) else ()
    )


def _left_standing(
    held: Holdings, last: SentExport | None, profile: ExportProfile, codes: Collection[str]
) -> tuple[str, ...]:
    """Name the figures in an ERP that replaces which this profile cannot write over."""
    cautions = []
    customers = set(held.figures.loc[held.figures["held"] != 0, "customer"])
    if retired := sorted(customers - {"", *codes}):
        cautions.append(
            "No export will correct what the ERP got under codes that are no longer in use: "
            f"{first_few(retired)}."
        )
    if last and not destinations.is_same(last.profile, profile):
        cautions.append(
            f"The export of {last.date} had other columns or constants. If the ERP keeps its "
            "figures beside these, delete them there."
        )
    return tuple(cautions)
