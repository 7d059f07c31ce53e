"""Where a promotion's extra volume comes from. Hidden unless a fitted panel covers its SKUs."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from promotool.domain.money.economics import Economics
from promotool.domain.progress import Progress
from promotool.domain.promotions import Promotion
from promotool.domain.wording import counted
from promotool.workspace import Workspace
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel

from .. import formats, forms
from ..document.open_document import OpenDocument
from ..jobs.runner import Job

if TYPE_CHECKING:
    from promotool.workspace.shoppers.shopper_models import Loaded
    from promotool.workspace.shoppers.volume_sources import Split

_PARTS = {
    "rivals": "From rivals {}",
    "own": "From our own SKUs {}",
    "brought_forward": "Brought forward {}",
    "new": "New {}",
    "elsewhere": "From rivals, or new {}",
    "category": "New or brought forward {}",
}
_WEIGHED = (
    "The margin and ROI rest on these shares. Training measures what is brought forward and what "
    "your own SKUs lose in your sales, and weighs in the household panel as far as it is precise."
)
# The work waits this long, so that none is started for promotions that the planner steps past.
_MS_BEFORE_STARTING = 250


def _in_words(shares: dict[str, float]) -> str:
    return " · ".join(_PARTS[part].format(formats.percent(one)) for part, one in shares.items())


class SourcesStrip(QWidget):
    ui: "forms.parts.SourcesStripForm"
    _document: OpenDocument
    _promotion: Promotion
    _money: Economics

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.ui = forms.load("sources_strip", self)
        self._covers: tuple[panel.Cover, ...] = ()
        self._question: object = None
        self._split: Split | None = None
        self._loaded: Loaded | None = None
        self._job: Job | None = None
        self._delay = QTimer(self, singleShot=True, interval=_MS_BEFORE_STARTING)
        self._delay.timeout.connect(self._start)
        self.ui.add_pairs.clicked.connect(self._add_pairs)
        self.hide()

    def serve(self, document: OpenDocument) -> None:
        self._document = document

    def present(self, promotion: Promotion, money: Economics) -> None:
        self._money = money
        self._promotion, self._covers = promotion, panel.covers(self._document.workspace, promotion)
        self.setVisible(bool(self._covers))
        question = self._covers, [(line.sku, line.values) for line in promotion.lines]
        if question != self._question:
            self._question, self._split = question, None
            if self._job:
                self._job.abandon()
            self.ui.split.setText("Working it out…")
            self._delay.start()
        if self._split:
            self._show(self._split)
        self._offer_pairs()

    def _start(self) -> None:
        if not (self._covers and self._document.has_file):
            return
        promotion, covers = self._promotion, self._covers

        def work(workspace: Workspace, _: Progress) -> "Split":
            # Imported here, on the job's thread: a file without a panel never pays for the models.
            from promotool.workspace.shoppers import shopper_models, volume_sources

            self._loaded = self._loaded or shopper_models.Loaded()
            return volume_sources.of_promotion(workspace, self._loaded, promotion, covers)

        self._job = self._document.start(work)
        self._job.succeeded.connect(self._show)
        self._job.failed.connect(self.ui.split.setText)

    def _show(self, split: "Split") -> None:
        from promotool.workspace.shoppers.volume_sources import as_forecast

        self._split = split
        said = _in_words(as_forecast(split, self._money)) or "This promotion adds no volume"
        self.ui.split.setText(said)
        covered, lines = sum(len(one.skus) for one in self._covers), len(self._promotion.lines)
        part = f", for {covered} of {lines} SKUs" if covered < lines else ""
        alone = _in_words(split.shares) or "no gain from this price, leaflet and display"
        about = f"The panel alone ({', '.join(split.models)}{part}): {alone}."
        self.setToolTip(formats.tooltip(" ".join([_WEIGHED, about, *split.cautions])))
        self._offer_pairs()

    def _undecided(self) -> list[panel.Pair]:
        if not (self._split and self._split.pairs):
            return []
        return panel.undecided(
            self._document.workspace, self._promotion.retailer, self._split.pairs
        )

    def _offer_pairs(self) -> None:
        button, offered = self.ui.add_pairs, self._undecided()
        button.setVisible(bool(offered))
        if offered:
            names = pairs.sku_names(self._document.workspace)
            listed = (f"{names[source]} takes from {names[victim]}" for source, victim in offered)
            button.setText(f"Add {counted(len(offered), 'cannibalization &pair')}")
            button.setToolTip(formats.tooltip("\n".join(listed)))

    def _add_pairs(self) -> None:
        document, retailer, offered = self._document, self._promotion.retailer, self._undecided()
        if document.attempt(lambda: panel.declare(document.workspace, retailer, offered)):
            document.tell(
                f"Added {counted(len(offered), 'pair')} for {retailer}, under Models › "
                "Cannibalization. The next training measures how much each takes."
            )
