"""What the promotion and SKU views share: flags, entering figures, and going on to the next."""

from collections.abc import Callable, Sequence

from promotool.domain.flags import Flag
from promotool.workspace.promotions import editing, flags, in_units, overview, reasons, review
from promotool.workspace.promotions.reasons import Reason
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from ... import forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.entries import Entries
from ..screen import Screen
from . import attention

WHOLE_PROMOTION = None
"""A cell's key is a SKU with an offset or the name of a total. This stands for all SKUs."""

_SPREADS = {
    "total": editing.for_total,
    "incremental": editing.for_incremental,
    "lift": editing.for_lift_factor,
}


class ReviewScreen(Screen):
    ui: "forms.parts.PromotionForm | forms.parts.SkuForm"
    plan: PromotionPlan
    unconverted: PromotionPlan
    follows_unit = True

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self.ui.grid.enter = self._enter
        self.ui.accept.clicked.connect(self._accept)
        self.on_key("D", self._accept)
        self._flags: list[Flag] = []
        self.ui.clear_flags.clicked.connect(self._clear_flags)
        # Qt paints an opaque widget by itself, and then once more with the card around it.
        for backdrop in (self.ui.deal, self.ui.deal_area.viewport()):
            backdrop.setAutoFillBackground(False)
        self.on_key("C", self._clear_flags)

    @property
    def reason(self) -> str:
        return str(self.ui.reason.text().strip())

    def load(self, place: Place) -> PromotionPlan:
        plan, only = review.plan(self.document.workspace, place.promo_id), filter(None, [place.sku])
        self.unconverted = plan
        self.document.expect(next(iter(self._following()), ""))
        self.plan = in_units.converted(plan, self.document.conversion, list(only))
        return self.plan

    def show_attention(self, only: SkuPlan | None = None, notes: Sequence[Reason] = ()) -> None:
        """Say what needs attention. One SKU also gets the flags of its promotion as a whole."""
        document = self.document
        standing, others = overview.reasons_for(
            document.workspace, self.unconverted, document.visit
        )
        self._flags = [flag for flag in standing if not only or flag.sku in ("", only.sku)]
        unit = ", in the units of your files" if self.plan.conversion.unit else ""
        flagged = [one._replace(text=one.text + unit) for one in reasons.of_flags(self._flags)]
        caveats = attention.caveats(self.plan, [only] if only else self.plan.skus)
        if only:
            others = [reason for reason in others if reason.is_pressing]
            others += attention.elsewhere([flag for flag in standing if flag not in self._flags])
        self.ui.attention.show_reasons([*flagged, *others, *caveats, *notes])
        self.ui.clear_flags.setVisible(bool(self._flags))

    def _clear_flags(self) -> None:
        if self.finish_typing():
            seen = {self.plan.promotion.promo_id: self._flags}
            self.document.attempt(lambda: flags.clear(self.document.workspace, seen))

    def save(self, figures: Callable[[], editing.Figures]) -> bool:
        def set_figures() -> None:
            editing.set_figures(self.document.workspace, self.plan, figures(), self.reason)

        return self.document.attempt(set_figures)

    def _enter(self, read: Callable[[], Entries]) -> bool:
        return self.save(lambda: _figures(self.plan, read()))

    def _accept(self) -> None:
        if self.finish_typing():
            self.accept()

    def accept(self) -> None:
        raise NotImplementedError

    def mark_done(self, skus: list[str] | None, done: bool = True) -> bool:
        lines = {self.plan.promotion.promo_id: skus}
        return self.document.quietly(
            lambda: editing.mark_done(self.document.workspace, lines, done)
        )

    def _following(self) -> list[str]:
        """Return the rest of the queue, from the next promotion on."""
        queue, promo_id = self.document.queue, self.unconverted.promotion.promo_id
        if promo_id not in queue:
            return []
        place = queue.index(promo_id)
        return queue[place + 1 :] + queue[:place]

    def open_next_promotion(self) -> None:
        self.document.queue = queue = self._following()
        self.document.go(Place("promotion", queue[0]) if queue else self.document.last_list)


def _figures(plan: PromotionPlan, entries: Entries) -> editing.Figures:
    """Turn what was typed into weekly figures. In one paste, weeks win over a total."""
    weekly: editing.Figures = {}
    spread: editing.Figures = {}
    for key, figure in entries.items():
        assert isinstance(key, tuple)
        code, what = key
        skus = [sku for sku in plan.skus if code in (sku.sku, WHOLE_PROMOTION)]
        if isinstance(what, int):
            weekly[code, what] = figure
        elif figure is None:
            for sku in skus:
                spread |= editing.resetting(plan, sku)
        elif code is WHOLE_PROMOTION:
            spread |= editing.for_promotion(plan, figure)
        else:
            spread |= _SPREADS[what](plan, skus[0], figure)
    return spread | weekly
