"""The key figures and columns of the adjustments that have actuals by now."""

import numpy as np
import pandas as pd

from promotool.domain.units import Conversion
from promotool.domain.weeks import week_label
from promotool.workspace.accuracy.adjustments import AdjustmentScores

from ... import formats
from ...tables.columns import TableColumn, figures
from ...widgets.key_figures import Figure
from ...wording import accuracy_text
from .value_added import value_added


def adjustment_figures(scores: AdjustmentScores) -> list[Figure]:
    score, late = scores.contest, int(scores.rows["hindsight"].sum())
    return [
        value_added("Your baseline", score, "adjustment", accuracy_text.adjustments(scores)),
        Figure("You were closer on", f"{score.won} of {score.lines}" if score else ""),
        Figure("Entered after their start", formats.number(late), "hindsight flatters these"),
    ]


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
