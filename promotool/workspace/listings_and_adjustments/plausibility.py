"""Holds a typed order, estimate or adjustment against the SKU's recent weeks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from promotool.domain.planning import EVERY
from promotool.domain.schema import ADJUSTMENTS, LISTINGS, PRELOADS, Kind
from promotool.domain.typed_figures import is_far_too_large
from promotool.domain.weeks import QUARTER
from promotool.store.actuals import volumes, weekly_rows
from promotool.store.master_data import catalogue

from ..open_file import Workspace

_COLUMNS = {
    PRELOADS.name: ("units",),
    ADJUSTMENTS.name: ("units", "percent"),
    LISTINGS.name: ("weekly_units",),
}
_MOST_PERCENT = 500
"""An adjustment is usually a small part of the baseline, so this percentage is already a slip."""


@dataclass(frozen=True)
class Excess:
    column: str
    figure: float
    """This is the weekly volume that the typed figure comes to."""
    usual: float


def far_too_large(workspace: Workspace, kind: Kind, record: Mapping[str, Any]) -> Excess | None:
    column = next((name for name in _COLUMNS.get(kind.name, ()) if record.get(name)), None)
    if not column or not record.get("sku"):
        return None
    figure, usual = (
        record[column],
        _usual_week(workspace, record, orders=kind.name == PRELOADS.name),
    )
    if column == "percent":
        is_slip, figure = usual > 0 and figure >= _MOST_PERCENT, usual * (1 + figure / 100)
    else:
        is_slip = is_far_too_large(figure, usual)
    return Excess(column, figure, usual) if is_slip else None


def _usual_week(workspace: Workspace, record: Mapping[str, Any], *, orders: bool) -> float:
    """Return the mean of the last weeks with volume, of the SKU or of the one that it goes by.

    Of several retailers it is the largest; without any history it is 0.
    """
    store = workspace.store
    product = catalogue.product_rows(store).get(record["sku"], {})
    for sku in filter(None, (record["sku"], record.get("replaces"), product.get("reference_sku"))):
        series = weekly_rows.series(store, record.get("retailer") or EVERY, sku)
        for table in ("shipments", "sales") if orders else ("sales", "shipments"):
            rows = volumes.read(store, table, series)
            if len(rows := rows[rows["units"] > 0].groupby("retailer").tail(QUARTER)):
                return float(rows.groupby("retailer")["units"].mean().max())
    return 0.0
