"""Columns of barcodes and other outside codes, of which a file may have several."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.schema import EAN

from ..values.cells import CellColumn, Field, shown


def joined_code_columns(table: Mapping[str, Field], mapping: Mapping[str, str]) -> dict[str, Field]:
    """Return one field that lists what all the columns of outside codes hold, if there are any."""
    fields = [field for name, field in table.items() if mapping[name] == EAN.name]
    if not fields:
        return {}
    rows = zip(*(map(shown, field.cells.by_row()) for field in fields), strict=True)
    places, lists = pd.factorize(np.array(["; ".join(row) for row in rows], object))
    return {EAN.name: replace(fields[0], cells=CellColumn(lists, places))}
