"""The rows of a household panel replace those with the same key."""

import json

import pandas as pd

from promotool.domain.progress import Progress
from promotool.domain.schema import HOUSEHOLDS, Kind
from promotool.store.importing.import_journal import Journal
from promotool.store.shoppers import panels

from ...open_file import Workspace
from .merger import Counts, Merger, as_cells


class PanelRows(Merger):
    """Merges the rows of a household panel, which are too many to log one by one."""

    def __init__(self, workspace: Workspace, kind: Kind, rows: pd.DataFrame) -> None:
        self.skus = rows["sku"].unique().tolist() if "sku" in rows else []
        if kind is HOUSEHOLDS:
            cells = as_cells(rows).set_index("household")
            traits = [json.dumps(cells_of_one) for cells_of_one in cells.to_dict("index").values()]
            rows = rows[["household"]].assign(attributes=traits)
        self._store, self._batch = workspace.store, panels.PanelBatch(kind.name, rows)

    def count_existing(self, progress: Progress) -> int:
        written = self._written = self._batch.compare(self._store)
        self.counts = Counts.of(written)
        return super().count_existing(progress)

    def write(self, action_id: int, progress: Progress) -> Journal:
        self._batch.write(self._store, self._written.is_news, progress)
        return Journal([self._written])
