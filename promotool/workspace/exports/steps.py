"""What a profile's options need to know: the displays and the warehouses."""

import pandas as pd

from promotool.domain.packs import Packs

from .. import warehouses
from ..open_file import Workspace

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
