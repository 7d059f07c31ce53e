"""What the promotion and SKU views share: week columns, DP cells, and entering figures."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent

from promotool.domain.flags import Flag, summary
from promotool.domain.weeks import monday, offset_label, week_label, week_of
from promotool.workspace.promotions import editing, flags, in_units, overview, review, under_way
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from .. import formats, forms
from ..charts.weeks import Band
from ..document.navigation import OVERVIEW, Place
from ..document.open_document import OpenDocument
from ..tables.cells import Cell, Heading
from ..tables.entries import Entries
from ..widgets.notice import Tone
from ..wording import series_text
from .screen import Screen

WHOLE_PROMOTION = None
"""A cell's key is a SKU with an offset or the name of a total. This stands for all SKUs."""

_LAYOUT_PASSES = 4
"""A new size travels one nested layout further in each pass."""
_MOST_FLAGS = 3
"""The banner has room for this many kinds of flag. Its tooltip has them all."""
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
        self.ui.banner.accepted.connect(self._clear_flags)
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

    def show_so_far(self, skus: Sequence[SkuPlan]) -> None:
        text = series_text.so_far(under_way.so_far(self.plan, skus))
        self.ui.so_far.setText(text)
        for label in (self.ui.so_far, self.ui.so_far_caption):
            label.setVisible(bool(text))

    def show_flags(self, only: SkuPlan | None = None, note: str = "") -> None:
        """Say what needs attention in one SKU, or else in the whole promotion."""
        document, banner = self.document, self.ui.banner
        standing, routine = overview.reasons_for(
            document.workspace, self.unconverted, document.visit
        )
        self._flags = [flag for flag in standing if not only or flag.sku == only.sku]
        reasons = summary(self._flags)
        if more := len(reasons[_MOST_FLAGS:]):
            reasons[_MOST_FLAGS:] = [f"{more} more on hover"]
        reasons += [] if only else [reason.text for reason in routine]
        caveats = f"{_caveats(self.plan, [only] if only else self.plan.skus)} {note}".strip()
        if self._flags and self.plan.conversion.unit:
            caveats += " The flags count in the units of your files."
        message = f"Needs attention: {' · '.join(reasons)}. {caveats}" if reasons else caveats
        tone: Tone = "warning" if caveats or flags.are_pressing(self._flags) else "info"
        banner.say(message.strip(), tone, "Clear flags (C)" if self._flags else "")
        banner.explain([flag.text for flag in self._flags])

    def _clear_flags(self) -> None:
        if self.finish_typing():
            seen = {self.plan.promotion.promo_id: self._flags}
            self.document.attempt(lambda: flags.clear(self.document.workspace, seen))

    def settle_layout(self) -> None:
        """Give each chart its final size now, or it is drawn and painted once for every size."""
        for _ in range(_LAYOUT_PASSES):
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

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
        self.document.go(Place("promotion", queue[0]) if queue else OVERVIEW)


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


def week_headings(plan: PromotionPlan, skus: Sequence[SkuPlan], width: int) -> list[Heading]:
    on_floor = shop_floor(plan)
    shipped = np.all([plan.shipped_weeks(sku) for sku in skus], axis=0)
    states = np.select(
        [shipped, np.array(plan.weeks) < plan.first_open_week], ["shipped", "past"], ""
    )
    # Beside a week that is over, an empty third line keeps the headings aligned.
    third_lines = [f"\n{state}" if any(states) else "" for state in states]
    return [
        Heading(
            f"{offset_label(offset)}\n{formats.short_week(week)}{third_line}",
            width,
            marked=on_floor.first <= week <= on_floor.last,
            tip=f"{week_label(week)}, from {formats.day(monday(week))}",
        )
        for week, offset, third_line in zip(plan.weeks, plan.offsets, third_lines, strict=True)
    ]


def shop_floor(plan: PromotionPlan) -> Band:
    return Band(plan.promotion.week, week_of(plan.promotion.end), "On the shop floor")


def bands(plan: PromotionPlan) -> list[Band]:
    past = Band(plan.weeks.start, min(plan.first_open_week, plan.weeks.stop) - 1, "Past", True)
    return [shop_floor(plan), past] if past.first <= past.last else [shop_floor(plan)]


def dp_cells(plan: PromotionPlan, sku: SkuPlan) -> list[Cell]:
    cells, ordinary, usual_decimals = [], _ordinary_week(sku), plan.conversion.decimals(sku.dp)
    weekly = (
        sku.dp.tolist(),
        sku.model.tolist(),
        sku.effect.tolist(),
        plan.shipped_weeks(sku).tolist(),
    )
    for offset, dp, model, effect, has_shipped in zip(plan.offsets, *weekly, strict=True):
        key, usual, edit = (sku.sku, offset), max(model, ordinary), sku.edits.get(offset)
        if has_shipped:
            notes = ["This has shipped, and cannot be changed."]
            notes.append(f"The promotion's part in it is {formats.signed(effect)}.")
            if edit:
                notes.append(f"You had typed {formats.number(edit.units * sku.factor)}.")
            cells.append(Cell(dp, usual_decimals, colour="muted", tip="\n".join(notes)))
        elif edit:
            notes = [f"Edited. The model has {formats.number(model)}; Delete goes back to it."]
            notes += ["The promotion changed after this edit."] if edit.stale else []
            tip = "\n".join([*notes, edit.reason or ""]).strip()
            units = round(edit.units * sku.factor, 6)
            decimals = 0 if units.is_integer() else 2
            cells.append(
                Cell(units, decimals, key, edited=True, stale=edit.stale, tip=tip, usual=usual)
            )
        else:
            cells.append(Cell(dp, usual_decimals, key, usual=usual))
    return cells


def _ordinary_week(sku: SkuPlan) -> float:
    return float(sku.model.mean())


def lift_cell(sku: SkuPlan) -> Cell:
    tip = "Type a lift factor to scale the weeks."
    if sku.totals["in_out"]:
        tip = f"An in-out or new article: the factor is on its reference SKU's baseline. {tip}"
    return Cell(sku.lift_factor, 2, (sku.sku, "lift"), tip=tip, usual=1.0)


def incremental_cell(sku: SkuPlan) -> Cell:
    tip = "Type a volume to spread it over the weeks in proportion."
    key = sku.sku, "incremental"
    return Cell(sku.incremental, key=key, tip=tip, signed=not sku.line, usual=_ordinary_week(sku))


def _caveats(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> str:
    sentences = [plan.conversion.caveat] if plan.conversion.caveat else []
    if plan.promotion.status != "Final":
        sentences.append(
            f"This promotion is {plan.promotion.status}, so the ERP figures leave it out."
        )
    if any(edit.stale for sku in skus for edit in sku.edits.values()):
        sentences.append("Its drivers or dates changed after the edits marked ! were made.")
    if any(plan.is_overridden(sku) for sku in skus):
        sentences.append("The demand plan has typed totals in these weeks, and the ERP gets those.")
    return " ".join(sentences)
