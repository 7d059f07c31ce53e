"""The rules for rows that say what a display or mixed pack holds."""

import pandas as pd

from promotool.domain.codes import respellings
from promotool.domain.schema import COMPONENTS, HOLDS_NOTHING

from ..result import Findings
from .repeated_keys import without_repeats


def component_rows(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    # A pack inside a pack must be known as one, also while the promo file has neither.
    inner = respellings(set(frame["component"]), set(frame["sku"]))
    frame = frame.assign(component=frame["component"].replace(inner))
    for is_bad, cause in (
        (frame["sku"] == frame["component"], "A pack cannot hold itself."),
        (frame["quantity"] == 0, HOLDS_NOTHING),
    ):
        findings.reject(frame["row"][is_bad].to_numpy(), "", cause)
    frame = findings.good_rows(frame)
    keys = frame.groupby(list(COMPONENTS.key), sort=False).ngroup()
    # A bill of materials may list an article once for each layer, and each of those counts.
    advice = " Give each component of a pack in one row."
    return without_repeats(
        frame, keys, "SKU and component", findings, equal_rows_conflict=True, advice=advice
    )
