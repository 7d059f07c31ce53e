"""The columns of the adjustments that have actuals by now."""

import numpy as np
import pandas as pd

from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label

from ... import formats
from ...tables.columns import TableColumn, figures


def adjustment_columns(rows: pd.DataFrame, conversion: Conversion) -> list[TableColumn]:
    factors = conversion.sales_factors(rows["sku"])
    rows = rows.assign(**{name: rows[name] * factors for name in ("model", "adjusted", "actual")})
    gain = (rows["model"] - rows["actual"]).abs() - (rows["adjusted"] - rows["actual"]).abs()
    return [
        TableColumn("From", rows["week"], week_label, 76),
        TableColumn("Retailer", rows["retailer"], width=100),
        TableColumn("SKU", rows["sku"], width=80),
        figures("Percent", rows["percent"], lambda size: formats.signed(size, 1), 64),
        figures("Units", rows["units"], formats.signed, 64),
        TableColumn("Reason", rows["reason"].fillna("")),
        figures("Weeks", rows["weeks"], width=54),
        figures("Without it", rows["model"], width=80),
        figures("With it", rows["adjusted"], width=80),
        figures("Actual", rows["actual"], width=80),
        TableColumn("Verdict", np.where(gain > 0, "Helped", "Hurt").tolist(), width=64),
        TableColumn(
            "Entered", np.where(rows["hindsight"], "Afterwards", "In time").tolist(), width=84
        ),
    ]
