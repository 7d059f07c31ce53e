"""Which of a brand's SKUs are in-outs or displays, and so join a promotion only when asked for."""

from collections.abc import Sequence

import numpy as np

from promotool.history import History
from promotool.store.master_data import catalogue

from ...open_file import Workspace


def among(workspace: Workspace, retailer: str, skus: Sequence[str]) -> list[str]:
    """Return those of the SKUs that the retailer sells in promotions only, or would.

    A SKU that has never sold there is one if it has a reference SKU or components, and no listing.
    """
    forecaster = workspace.forecaster
    with workspace.store.reading():
        is_known = retailer in catalogue.retailers(workspace.store)
        plans = forecaster.plans.at(retailer) if is_known else forecaster.plans.shared
        references = plans.products.set_index("sku")["reference_sku"].reindex(skus).dropna()
        needed = dict.fromkeys([*skus, *references])
        data = forecaster.with_history(plans, [(retailer, sku) for sku in needed])
    history = History.of(data)
    borrows = np.isin(history.label("sku"), [*references.index, *history.catalogue.packs.holds])
    is_in_out = history.in_out | (borrows & ~history.sells_normally[:, -1])
    return [sku for sku, found in zip(skus, is_in_out.tolist(), strict=False) if found]
