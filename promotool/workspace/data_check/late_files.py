"""Warehouses, and merged retailers, that have no rows in their retailer's last weeks."""

from collections.abc import Iterable

from promotool.checks.findings import Fault, Finding
from promotool.domain.planning import EVERY
from promotool.store.actuals.originals import Originals
from promotool.store.actuals.weekly_rows import MEASURES
from promotool.store.master_data import catalogue

from ..open_file import Workspace


def findings(workspace: Workspace, histories: Iterable[str] = MEASURES) -> list[Finding]:
    """Return a finding for each silence, until the rows come or a quarter has passed."""
    store = workspace.store
    with store.reading():
        originals = Originals(store)
        return [
            Finding(
                Fault.MISSING_WEEKS,
                history,
                retailer,
                EVERY,
                one.weeks,
                one.usual * len(one.weeks),
                one.sentence(retailer, history),
            )
            for history in histories
            for retailer in catalogue.retailers(store)
            for one in originals.silences(history, retailer)
        ]
