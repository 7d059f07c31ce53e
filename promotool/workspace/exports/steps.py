"""What a profile's options need to know: the allowance, the displays and the warehouses."""

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, matching_rows
from promotool.domain.packs import Packs
from promotool.domain.planning import SERIES
from promotool.domain.progress import SILENT

from .. import warehouses
from ..demand_plan import reading
from ..open_file import Workspace


def unplanned(workspace: Workspace, rows: pd.DataFrame, *, drafts: bool) -> Floats:
    """Return each row's allowance for promotions that have not been entered yet."""
    if rows.empty:
        return np.zeros(0)
    weeks, found = range(rows["week"].min(), rows["week"].max() + 1), np.zeros(len(rows))
    for data in workspace.forecaster.batches(SILENT, drafts_count=drafts):
        series = matching_rows(rows, data.series, SERIES)
        cells = series[series >= 0], rows["week"].to_numpy()[series >= 0] - weeks.start
        found[series >= 0] = reading.unplanned(workspace, data, weeks)[cells]
    return found


# Displays -------------------------------------------------------------------------------------


def components(workspace: Workspace) -> pd.DataFrame:
    """Return the `quantity` of each `component` in one unit of the `sku` that holds it."""
    packs = Packs.of(workspace.forecaster.plans.shared.components)
    rows = [(sku, *part) for sku, held in packs.articles.items() for part in held.items()]
    return pd.DataFrame(rows, columns=["sku", "component", "quantity"]).astype({"quantity": float})


# Warehouses -----------------------------------------------------------------------------------


def by_warehouse(workspace: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """Share each row's whole quantity over its warehouses, with their ERP codes as `location`."""
    return warehouses.split(workspace, rows)
