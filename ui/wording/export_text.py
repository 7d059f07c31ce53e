"""What the window and the command line say about an export."""

import pandas as pd

from promotool.domain.weeks import date_of
from promotool.domain.wording import counted, first_few
from promotool.files.erp.profiles import ExportProfile
from promotool.workspace.exports.earlier_exports import STATES
from promotool.workspace.exports.exporting import Export

_IDS_SHOWN = 6
"""A warning names this many promotions and counts the rest, to stay short."""
_CHANGES_SHOWN = 10
"""The terminal lists this many frozen changes, so that they fit on a screen."""


def holds(profile: ExportProfile) -> str:
    if profile.uplift:
        said = ["Uplift: only what promotions add or take away. The ERP adds its baseline."]
    elif profile.whole_plan:
        said = ["The whole plan: the baseline of every SKU, plus all promotions."]
    else:
        said = ["Totals: the baseline plus all promotions."]
    if profile.replaces and not profile.uplift:
        said.append("Each figure replaces the ERP's own.")
    if profile.is_monthly:
        said.append("Months share a week by its days.")
    elif profile.technical_weeks:
        said.append("Weeks are cut at month ends.")
    if profile.skips_past:
        said.append("The days before today are left out.")
    return " ".join(said)


def held_back(export: Export) -> str:
    """Say in one line how many changes are not sent, or return ""."""
    frozen = int(export.held_back["frozen"].sum())
    counts = {"frozen": frozen, "under the threshold": len(export.held_back) - frozen}
    parts = [f"{counted(count, 'change')} {why}" for why, count in counts.items() if count]
    return f"Held back: {', '.join(parts)}." if parts else ""


def frozen_changes(export: Export) -> list[str]:
    """Return lines for the terminal on what is held back, with the largest frozen changes."""
    frozen = export.held_back[export.held_back["frozen"]]
    lines = [held_back(export)] if len(export.held_back) else []
    for row in frozen.head(_CHANGES_SHOWN).itertuples():
        where = " at ".join(filter(None, [row.article, row.customer, row.location]))
        old = "its own figure" if pd.isna(row.held) else f"{row.held:,.0f}"
        lines.append(
            f"  {where}, {date_of(row.day)}: the ERP keeps {old}, the plan has {row.planned:,.0f}"
        )
    if len(frozen):
        lines.append("--release or --release-sku sends frozen changes; --held-back lists them all.")
    return lines


def warnings(export: Export) -> list[str]:
    groups = (
        ("Draft", "left out", export.drafts_left_out),
        ("promotion", "not yet Done", export.not_done),
        ("promotion", "only partly inside these weeks", export.cut_off),
    )
    named = [
        f"{counted(len(ids), noun)} {state}: {first_few(sorted(ids), _IDS_SHOWN)}."
        for noun, state, ids in groups
        if ids
    ]
    return [*filter(None, [export.upload.instruction]), *named, *export.cautions]


def listed(history: pd.DataFrame) -> str:
    if history.empty:
        return "Nothing has been exported yet."
    titles = {"id": "number", "at": "when", "person": "who", "profile": "profile", "target": "to"}
    titles |= {"row_count": "rows", "quantity": "units", "state": "state"}
    table = history.assign(state=history["state"].map(STATES))[list(titles)]
    return str(table.rename(columns=titles).to_string(index=False))
