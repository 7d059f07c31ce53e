"""Figures that the ERP got under a code which the file has since renamed, merged or removed."""

from pathlib import Path

import pandas as pd

from promotool.checks.findings import Fault, Finding, amount, period, series_name
from promotool.domain.planning import EVERY
from promotool.domain.weeks import monday_texts
from promotool.files.saving import write_table
from promotool.store.exporting import stranded_exports

from ..forecasts import forecasting
from ..open_file import Workspace

HISTORY = "exports"


def findings(workspace: Workspace) -> list[Finding]:
    """Return a finding for each cause and customer, until its weeks have passed."""
    found = []
    for (cause, customer), own in _waiting(workspace).groupby(["cause", "customer"]):
        sku = own["article"].iloc[0] if own["article"].nunique() == 1 else EVERY
        weeks, volume = range(own["week"].min(), own["week"].max() + 1), own["quantity"].abs().sum()
        message = (
            f"The ERP was sent {amount(volume)} units for {series_name(customer, sku)} in "
            f"{period(weeks)}, before {cause}. No export will correct them: take them out in "
            "the ERP, unless it has made the same change."
        )
        found.append(Finding(Fault.STRANDED_EXPORT, HISTORY, customer, sku, weeks, volume, message))
    return found


def rows(workspace: Workspace, finding: Finding) -> pd.DataFrame:
    """Return the customer, article, week and quantity, and whether that was an uplift."""
    waiting = _waiting(workspace)
    wanted = pd.Series(False, waiting.index)
    for part in finding.parts:
        of_sku = (waiting["article"] == part.sku) | (part.sku == EVERY)
        wanted |= of_sku & (waiting["customer"] == part.retailer)
    return waiting[wanted]


def save_list(workspace: Workspace, finding: Finding, path: Path) -> None:
    """Save the figures as a workbook or CSV file, for whoever takes them out of the ERP."""
    forecasting.refuse_as_target(workspace, path)
    found = rows(workspace, finding)
    columns = {
        "retailer": found["customer"],
        "sku": found["article"],
        "week": monday_texts(found["week"]),
        "quantity": found["quantity"].astype(int),
        "sent as": found["uplift"].map({True: "uplift", False: "total"}),
    }
    write_table(pd.DataFrame(columns), path)


def _waiting(workspace: Workspace) -> pd.DataFrame:
    return stranded_exports.waiting(workspace.store, workspace.planning_week())
