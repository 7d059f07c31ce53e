"""Warehouses that have no shipments in their retailer's last weeks."""

from promotool.checks.findings import Fault, Finding
from promotool.domain.planning import EVERY
from promotool.store.actuals import late_weeks
from promotool.store.master_data import catalogue
from promotool.store.master_data.merges import Names

from ..open_file import Workspace


def findings(workspace: Workspace) -> list[Finding]:
    """Return a finding for each silence, until the rows come or a quarter has passed."""
    store = workspace.store
    with store.reading():
        names = Names(store)
        return [
            Finding(
                Fault.MISSING_WEEKS,
                "shipments",
                retailer,
                EVERY,
                one.weeks,
                one.usual * len(one.weeks),
                one.sentence(retailer),
            )
            for retailer in catalogue.retailers(store)
            for one in late_weeks.silences(store, names, retailer)
        ]
