"""What the window and the command line say about an export."""

import pandas as pd

from promotool.domain.wording import counted, first_few
from promotool.files.erp.profiles import REPLACES, ExportProfile
from promotool.workspace.exports.earlier_exports import STATES
from promotool.workspace.exports.exporting import Export

_IDS_SHOWN = 6
"""A warning names this many promotions and counts the rest, to stay short."""


def holds(profile: ExportProfile) -> str:
    if profile.uplift:
        said = "Uplift: only what promotions add or take away. The ERP adds its baseline."
    else:
        said = "Totals: the baseline plus all promotions."
        said += " Each figure replaces the ERP's own." if profile.upload == REPLACES else ""
    return said + (" Months are whole, and share a week by its days." if profile.is_monthly else "")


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
