"""What a file must hold so that, once it is uploaded, the ERP holds the plan."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from promotool.domain.weeks import month_starts
from promotool.domain.wording import first_few
from promotool.files.erp import ExportProfile, layout, periods
from promotool.files.erp.layout import KEY
from promotool.files.erp.profiles import ADDS, REPLACES
from promotool.store import Store
from promotool.store.connection import Row
from promotool.store.exporting import exports


def _no_figures() -> pd.DataFrame:
    return pd.DataFrame(columns=[*KEY, "quantity"])


@dataclass(frozen=True)
class Upload:
    figures: pd.DataFrame = field(default_factory=_no_figures)
    """The file holds these, by `layout.KEY`."""
    cleared_from: str | None = None
    """The planner must first delete the ERP's entries from this day on."""
    follows: tuple[Row, ...] = ()
    """If the figures are changes, they build on these exports."""
    cautions: tuple[str, ...] = ()

    @property
    def instruction(self) -> str:
        """Say what the planner must do so that the demand is not counted twice."""
        if self.follows:
            last = self.follows[-1]
            return (
                "The ERP adds what is uploaded, so this holds only the changes since the export "
                f"of {last['at'][:10]} to {last['target']}. Upload it once. If an earlier export "
                "never reached the ERP, withdraw that one and export again."
            )
        return clearing_instruction(self.cleared_from) if self.cleared_from else ""


def clearing_instruction(day: str) -> str:
    return (
        "The ERP adds what is uploaded. Before you upload this, delete every entry of that "
        f"forecast dated {day} or later, or the demand will be counted twice."
    )


def plan(
    store: Store,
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
    earlier = exports.sent_to(store, profile.destination)
    retired = _retired_codes(store, earlier, first_day, codes)
    if profile.upload == REPLACES:
        warning = "No export will correct what the ERP got under codes that are no longer in use"
        return Upload(figures, cautions=(f"{warning}: {first_few(retired)}.",) if retired else ())
    if profile.fill_weeks and len(figures):
        figures = _closed(figures, profile)
    if not start_over and (follows := _known_contents(earlier, profile, first_day)):
        held = exports.figures(store, (export["id"] for export in follows), first_day)
        return _changes(figures, held, follows, codes)
    if any(export["period"] == "months" for export in earlier[-1:]):
        first_day = int(month_starts(first_day))
    return Upload(figures, str(np.datetime64(first_day, "D")))


def still_applies(store: Store, profile: ExportProfile, upload: Upload) -> bool:
    """Say whether an upload still fits.

    One of changes does until another export is made or withdrawn.
    """
    if not upload.follows:
        return True
    earlier = exports.sent_to(store, profile.destination)
    return _known_contents(earlier, profile, upload.follows[0]["cleared_from"]) == upload.follows


def _known_contents(earlier: list[Row], profile: ExportProfile, first_day: int) -> tuple[Row, ...]:
    """Return the exports that add up to what the ERP holds from a day on, if that is certain."""
    clearings = [k for k, export in enumerate(earlier) if export["cleared_from"] is not None]
    if profile.upload != ADDS or not clearings:
        return ()
    first, *later = earlier[clearings[-1] :]
    chain = (first, *(export for export in later if export["state"] != exports.WITHDRAWN))
    is_certain = first["cleared_from"] <= first_day and all(
        export["state"] == exports.WRITTEN
        and export["upload"] != REPLACES
        and (export["period"], export["unit"]) == (profile.period, profile.unit)
        for export in chain
    )
    return chain if is_certain else ()


def _closed(figures: pd.DataFrame, profile: ExportProfile) -> pd.DataFrame:
    """Add zeros in the gaps and after the last entry, because an entry holds until the next."""
    last = figures.nlargest(1, "day")
    end = last.assign(day=periods.following(last["day"], monthly=profile.is_monthly), quantity=0)
    return layout.with_zeros(pd.concat([figures, end]), profile)


def _changes(
    figures: pd.DataFrame, held: pd.DataFrame, follows: tuple[Row, ...], codes: Collection[str]
) -> Upload:
    both = figures.merge(held.rename(columns={"quantity": "held"}), on=KEY, how="outer")
    change = (both["quantity"].fillna(0) - both["held"].fillna(0)).astype(np.int64)
    changes = both.assign(quantity=change)[(change != 0) | both["held"].isna()]
    is_retired = ~(
        changes["customer"].isin({"", *codes}) & changes["article"].isin(figures["article"])
    )
    retired = changes.loc[is_retired, ["article", "customer"]].drop_duplicates().to_numpy()
    cautions = (
        "This takes back what the ERP got under codes that are no longer in use: "
        f"{first_few([' at '.join(filter(None, names)) for names in retired])}. "
        "If those entries were renamed or deleted in the ERP, start over instead.",
    )
    return Upload(changes[[*KEY, "quantity"]], None, follows, cautions if len(retired) else ())


def _retired_codes(
    store: Store, earlier: list[Row], first_day: int, codes: Collection[str]
) -> list[str]:
    sent = [export["id"] for export in earlier if export["state"] != exports.WITHDRAWN]
    if not sent:
        return []
    last = exports.figures(store, sent[-1:], first_day)
    return sorted(set(last.loc[last["quantity"] != 0, "customer"]) - {"", *codes})
