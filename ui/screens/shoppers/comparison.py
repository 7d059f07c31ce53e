"""Every model on the same held-out purchases, beside the naive one."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker

from promotool.workspace.shoppers import shopper_models
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...jobs.worker_process import in_worker_process
from .figures import columns_of
from .tab import Tab

_ABOUT_ALL = (
    "Each model learns from the first four fifths of the panel and foretells which SKU was bought "
    "in the rest. Higher is better. With trips also scores whether anything was bought."
)
_BY_DECILE = "By tenths, from the least likely (1) to the most (10): a good model's row rises."
_ABOUT = {
    "Weeks with a change": "Log-likelihood of a SKU being picked or not, in weeks in which its own "
    "price changed, or another SKU's price or stock did. Blank if there were no such weeks.",
    "First-time buyers of a SKU": "Percent of held-out purchases that went to a SKU which the "
    f"household had never bought. {_BY_DECILE}",
    "First-time buyers of the category": "Percent of held-out trips on which a household new to "
    f"the category bought from it. {_BY_DECILE}",
}


class ComparisonTab(Tab):
    ui: "forms.parts.ShoppersComparisonForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._views: dict[str, pd.DataFrame] = {}
        self.ui.compare.clicked.connect(self._compare)
        self.ui.view.currentIndexChanged.connect(self._show)

    def present(self, place: Place) -> None:
        box, chosen = self.ui.view, self.ui.view.currentText()
        self._views = shopper_models.comparison(self.document.workspace, self.subject.category)
        with QSignalBlocker(box):
            box.clear()
            box.addItems(list(self._views))
            box.setCurrentText(chosen)
        box.setVisible(bool(self._views))
        self._show()

    def arrive(self) -> None:
        self.ui.compare.setFocus()

    def _show(self) -> None:
        title = self.ui.view.currentText()
        advice = f"Press Compare the models to see which foretells {self.subject.category} best."
        self.ui.about.setText(_ABOUT.get(title, _ABOUT_ALL))
        self.ui.table.fill(columns_of(self._views.get(title, pd.DataFrame())), empty=advice)

    def _compare(self) -> None:
        document, category = self.document, self.subject.category
        done = f"The models have been compared on {category}."
        work = in_worker_process(shopper_models.compare, category, self.seed)
        document.run("Comparing", work, lambda _: document.tell(done))
