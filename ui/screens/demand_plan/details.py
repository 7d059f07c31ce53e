"""The chart of the selected row, and the promotions behind the selected weeks."""

import numpy as np

from promotool.demand_plan.grouping import Group
from promotool.domain.weeks import week_label
from promotool.forecast.arrays import Floats
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import reading

from ... import formats
from ...charts.weeks import Band, WeekChart
from ...tables.columns import Column, figures, width_for
from ...tables.table import Table
from .rows import PlanRows

_SERIES = {"last_year": "last_year", "baseline": "baseline", "shipped": "actual", "dp": "dp"}
_MOST_PROMOTIONS = 100


def draw(chart: WeekChart, rows: PlanRows, group: Group, weeks: range, shares: Floats) -> None:
    plan, conversion = rows.plan, rows.conversion
    series = {look: plan.weekly(group, measure, conversion) for look, measure in _SERIES.items()}
    total = formats.number(float(series["dp"] @ shares), conversion.decimals(series["dp"]))
    title = f"{plan.grouping.title(group)}: {total and f'{total} {conversion.noun} '}selected"
    chart.draw(title, plan.weeks, series, [Band(weeks[0], weeks[-1], "Selected")])


def list_promotions(
    table: Table, workspace: Workspace, rows: PlanRows, group: Group, shares: Floats
) -> list[str]:
    """Returns the id in each row."""
    volumes = rows.plan.promotions_behind(group, shares, rows.conversion).head(_MOST_PROMOTIONS)
    found = reading.promotions(workspace, volumes.index.tolist())
    columns = [
        Column("Promotion", found["promo_id"], width=width_for(found["promo_id"], 74, 130)),
        Column("Retailer", found["retailer"], width=width_for(found["retailer"], 66, 110)),
        Column("Week", found["week"], week_label, 72),
        Column("Description", found["description"]),
        figures("Adds", np.asarray(volumes.loc[found["promo_id"]]), formats.signed, 72),
    ]
    table.fill(columns, keys=found["promo_id"], empty="No promotion moves these weeks.")
    return list(found["promo_id"])
