"""What a planner asks of a panel: where the volume comes from, who switches, and who loses."""

import numpy as np
import pandas as pd

from promotool.domain.promotions import Promotion
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel, questions, shopper_models
from promotool.workspace.shoppers.questions import Answers
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import TableColumn, figures
from ...widgets.key_figures import Figure
from .page import Page

_SOURCES = {
    "rivals": "Won from rivals",
    "own": "Taken from our other SKUs",
    "brought_forward": "Brought forward from later weeks",
    "new": "New to the category (a lower bound)",
    "category": "New, or brought forward",
}
_BUYERS = {
    "loyal": "Mostly buy it already",
    "occasional": "Buy it now and then",
    "ours": "Never did; mostly our other SKUs",
    "rivals": "Never did; mostly rivals",
}
_NO_GAIN = "The model sees no gain from this price, leaflet and display."


class QuestionsPage(Page):
    ui: "forms.parts.ShoppersQuestionsForm"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._offers: dict[str, Promotion] = {}
        self._asked: object = None
        self.ui.offer.activated.connect(lambda: document.changed.emit())

    def present(self, place: Place) -> None:
        ui, workspace, chosen = self.ui, self.document.workspace, self.ui.offer.currentText()
        offers = questions.offers(workspace, self.subject.category)
        if list(offers) != list(self._offers):
            ui.offer.clear()
            ui.offer.addItems(list(offers))
            ui.offer.setCurrentText(chosen)
        self._offers, kept = offers, self.subject.kept
        ranked = panel.ranking(workspace, self.subject.category)
        promotion = offers.get(ui.offer.currentText())
        if (asked := (self.subject.category, kept, promotion, ranked)) != self._asked:
            self._asked = asked
            self._say("Reading the panel…" if kept else self.subject.advice)
            self.ask(questions.answer, promotion, then=self._show, otherwise=self._say)

    def arrive(self) -> None:
        self.ui.offer.setFocus()

    def _say(self, text: str) -> None:
        self.ui.basis.setText(text)
        self.ui.answers.hide()

    def _show(self, answers: Answers) -> None:
        ui, shares = self.ui, answers.split.shares
        if not shares:
            self._say(_NO_GAIN)
            return
        ui.basis.setText(self._basis(sees_growth=bool({"new", "category"} & shares.keys())))
        ui.sources.show_figures(
            [
                Figure(_SOURCES[part], formats.percent(share), "of the extra volume")
                for part, share in shares.items()
            ]
        )
        ui.switchers.fill(_switcher_columns(answers.switchers))
        names, others = pairs.sku_names(self.document.workspace), answers.others
        ui.others.fill(
            [
                TableColumn("SKU", [names[sku] for sku in others["sku"]]),
                TableColumn(
                    "Whose", np.where(others["is_ours"], "Ours", "Rival").tolist(), width=56
                ),
                figures("Part of the gain", others["lost"], formats.percent, 100),
                figures("Its own volume", others["change"], formats.percent, 100),
            ]
        )
        ui.answers.show()

    def _basis(self, *, sees_growth: bool) -> str:
        model = self.subject.kept.model if self.subject.kept else ""
        ranked = panel.ranking(self.document.workspace, self.subject.category)
        if ranked[:1] == [model]:
            standing = f"the best of {len(ranked)} on purchases that they had not seen"
        elif ranked:
            standing = f"though {shopper_models.MODELS[ranked[0]]} did better on unseen purchases"
        else:
            standing = "which has not been compared with the other models yet"
        blind = "" if sees_growth else " It cannot see volume that is brought forward or new."
        label = shopper_models.MODELS[model]
        return f"An estimate for one week by the model “{label}”, {standing}.{blind}"


def _switcher_columns(rows: pd.DataFrame) -> list[TableColumn]:
    gain = rows["promoted"] - rows["usual"]
    factor = rows["promoted"] / rows["usual"].where(rows["usual"] > 0)
    return [
        TableColumn("Households that", [_BUYERS[kind] for kind in rows.index]),
        figures("Count", rows["households"], width=56),
        figures("Lift factor", factor, formats.factor, 74),
        figures("Part of the gain", gain / gain.sum(), formats.percent, 110),
    ]
