"""Every model on the same held-out purchases, beside the naive one."""

from promotool.workspace import shopper_models

from ...apart import apart
from ...desk import Desk
from ...places import Place
from .figures import columns_of
from .tab import Tab


class ComparisonTab(Tab):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.ui.compare.clicked.connect(self._compare)

    def present(self, place: Place) -> None:
        category = self.subject.category
        table = shopper_models.comparison(self.desk.workspace, category)
        advice = f"Press Compare the models to see which foretells {category} best."
        self.ui.table.fill(columns_of(table), empty=advice)

    def arrive(self) -> None:
        self.ui.compare.setFocus()

    def _compare(self) -> None:
        desk, category = self.desk, self.subject.category
        done = f"The models have been compared on {category}."
        desk.run("Comparing", apart(shopper_models.compare, category), lambda _: desk.tell(done))
