"""Variants of a promotion side by side, and the depth that earns most."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import nan
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QMenu

from promotool.domain.promotions import Promotion
from promotool.domain.schema import LEAFLETS, PROMOTIONS
from promotool.domain.weeks import week_label
from promotool.workspace.promotions import variants, what_if
from promotool.workspace.promotions.entry import entering
from promotool.workspace.promotions.variants import Variant
from promotool.workspace.promotions.what_if import VariantComparison, VariantOutcome

from ... import formats, forms
from ...document.open_document import OpenDocument
from ...tables.cells import Cell, Heading
from ...tables.entries import Entries
from ...wording import economics_text
from ..dialog import Dialog

_TITLES = ("As planned", "A", "B", "C", "Best depth")
_EDITABLE = (1, 2, 3)
"""The indices in `_TITLES` of the variants that the planner can change."""
_BEST = 4
"""The index in `_TITLES` of the best depth."""
_LISTS = {1: "leaflet", 8: "mechanism"}
"""The field of a variant that is chosen from a list, by its index in `_CHOICES`."""
_NO_MECHANISM = "None"
_OPENS_A_LIST = " ▾"
_CHOICES = {
    "Price off %": "For every SKU. Delete goes back to the plan.",
    "Leaflet": "Click or press Enter to choose.",
    "Gondola end": "Click or press Space to switch.",
    "Weeks later": "Negative for earlier.",
    "Week n": "",
    "Rebate": "The average over the SKUs. It follows the depth until you type one.",
    "Fixed cost": "Of the whole promotion, its lump sum included.",
    "Off-invoice": "The rebate is paid on all that is shipped between the loading dates.",
    "Mechanism": "An offer such as 3 for 2 gives the price off. Click or press Enter to choose.",
}
_RESULTS = {
    "Consumer volume": "The promoted SKUs over the shop-floor days.",
    "80% range, from": "",
    "80% range, to": "",
    "Cannibalization": "What your other SKUs lose or gain.",
    "Dip afterwards": "What shoppers who stocked up do not buy in the next weeks.",
    "Revenue": "Volume × net price.",
    "Spend": "The rebate on the units that earn it, the fixed cost and the lump sum.",
    "Incremental margin": "Net extra units × (net price − unit cost), over all SKUs, − spend.",
    "Its 80% range, from": "It holds the doubt about the lift, the dip and the cannibalization.",
    "Its 80% range, to": "",
    "ROI %": "Incremental margin ÷ spend. 0 is break-even.",
    "Retailer's margin %": "Of its sales without VAT. The shelf price is under Data › Prices.",
}


@dataclass(frozen=True)
class _Word(Cell):
    """A text that lines up with the figures in its column."""

    value: float = nan
    """A cell without a value would not be drawn."""
    word: str = ""

    @property
    def text(self) -> str:
        return self.word

    @property
    def plain(self) -> str:
        return self.word.removesuffix(_OPENS_A_LIST)


class WhatIfDialog(Dialog):
    ui: "forms.parts.WhatIfForm"

    def __init__(self, document: OpenDocument, promotion: Promotion) -> None:
        super().__init__(document, "what_if")
        ui = self.ui
        self._planned = promotion
        self._variants = [Variant(), *variants.suggestions(promotion)]
        self._outcomes: Sequence[VariantOutcome] = ()
        self._conversion = document.conversion
        self._mechanisms = what_if.mechanisms(document.workspace)
        self._apply_buttons = dict(
            enumerate((ui.apply_a, ui.apply_b, ui.apply_c, ui.apply_best), 1)
        )
        ui.title.setText(f"{promotion.promo_id}  {promotion.description} at {promotion.retailer}")
        ui.grid.enter = self._enter
        ui.grid.ticked.connect(lambda key, value: self._enter(lambda: {key: value}))
        ui.grid.opened.connect(lambda: self._offer_list(ui.grid.currentIndex()))
        ui.grid.clicked.connect(self._offer_list)
        ui.curve_of.currentIndexChanged.connect(self._compare)
        for column, button in self._apply_buttons.items():
            button.clicked.connect(partial(self._apply, column))
        ui.close.clicked.connect(self.reject)
        ui.chart.hide()
        self._compare()
        ui.grid.go_to(0, 2)
        ui.grid.setFocus()

    def done(self, result: int) -> None:
        # Closing takes the focus from a figure being typed, which would otherwise enter it.
        self.ui.grid.enter = lambda read: True
        super().done(result)

    def _promotions(self) -> list[Promotion]:
        """Return the promotion of each column. Best depth has one only once it has been found."""
        own = [variant.of(self._planned) for variant in self._variants]
        return own + [outcome.promotion for outcome in self._outcomes[_BEST:]]

    def _enter(self, read: Callable[[], Entries]) -> bool:
        def change() -> None:
            changed = list(self._variants)
            entries: dict[Any, Any] = read()
            for (column, field), value in entries.items():
                changed[column] = changed[column].with_choice(field, value)
            for variant in changed:
                variant.of(self._planned)
            self._variants = changed

        if made := self.attempt(change):
            self._compare()
        return made

    def _choose(self, field: str, column: int, value: Any) -> None:
        self._enter(lambda: {(column, field): value})

    def _offer_list(self, index: QModelIndex) -> None:
        column = index.column() - 1
        if (field := _LISTS.get(index.row())) and column in _EDITABLE:
            grid, menu = self.ui.grid, QMenu(self.ui.grid)
            choices = {leaflet.capitalize(): leaflet for leaflet in LEAFLETS}
            if field == "mechanism":
                choices = {_NO_MECHANISM: ""} | {text: text for text in self._mechanisms}
            for title, value in choices.items():
                menu.addAction(formats.caption(title), partial(self._choose, field, column, value))
            menu.aboutToHide.connect(menu.deleteLater)
            menu.popup(grid.viewport().mapToGlobal(grid.visualRect(index).bottomLeft()))

    def _compare(self) -> None:
        self._outcomes = ()
        promotions, curve_of = self._promotions(), self.ui.curve_of.currentIndex()
        unit = self.document.unit
        self._fill()
        self.run(
            "Forecasting",
            lambda workspace, _: what_if.compare(workspace, promotions, curve_of, unit),
            self._show,
        )

    def _show(self, comparison: VariantComparison) -> None:
        ui, best, self._conversion = self.ui, comparison.best_depth, comparison.conversion
        self._outcomes = [*comparison.outcomes, *([] if best is None else [comparison.curve[best]])]
        self._fill()
        swept = comparison.outcomes[ui.curve_of.currentIndex()].promotion
        ui.chart.draw(comparison, Variant.describing(swept).depth)
        ui.chart.setVisible(len(comparison.curve) > 1)
        ui.verdict.setText(economics_text.best_depth(comparison))
        ui.caveats.say(_caveats(comparison), "warning")

    def _fill(self) -> None:
        promotions = self._promotions()
        titles = {"Rebate": PROMOTIONS.column(variants.rebate_form(self._planned)).label}
        rows = (_CHOICES | _RESULTS).items()
        columns = [[Cell(titles.get(title, title), tip=tip) for title, tip in rows]]
        for column in range(len(_TITLES)):
            cells = self._choices(column, promotions[column]) if column < len(promotions) else []
            cells += _results(self._outcomes[column]) if column < len(self._outcomes) else []
            columns.append(cells + [Cell()] * (len(columns[0]) - len(cells)))
        headings = [
            Heading(self._counted_in(), 150, right=False),
            *(Heading(title, 92) for title in _TITLES),
        ]
        self.ui.grid.fill(headings, list(zip(*columns, strict=True)))
        for column, button in self._apply_buttons.items():
            button.setEnabled(column < len(promotions) and promotions[column] != self._planned)

    def _counted_in(self) -> str:
        currency = self.document.workspace.units.currency
        units = [self._conversion.noun] if self._conversion.unit else []
        if currency:
            units.append(currency)
        return f"Variant, in {' and '.join(dict.fromkeys(units))}" if units else "Variant"

    def _choices(self, column: int, promotion: Promotion) -> list[Cell]:
        own, is_editable = Variant.describing(promotion), column in _EDITABLE

        def figure(field: str, value: float | None, decimals: int = 0) -> Cell:
            edited = is_editable and getattr(self._variants[column], field) is not None
            key, is_shift = (column, field) if is_editable else None, field == "weeks_later"
            return Cell(value, decimals, key, edited, percent=field == "depth", signed=is_shift)

        depth = figure("depth", own.depth, 1 if (own.depth or 0) % 1 else 0)
        mechanism = "By SKU" if own.mechanism is None else own.mechanism or _NO_MECHANISM
        leaflet = own.leaflet.capitalize() if own.leaflet else "By SKU"
        return [
            _Word(key=depth.key, word="By SKU") if own.depth is None else depth,
            _Word(word=leaflet + _OPENS_A_LIST if is_editable else leaflet),
            Cell(own.display, key=(column, "display") if is_editable else None),
            figure("weeks_later", float(promotion.week - self._planned.week)),
            _Word(word=week_label(promotion.week)),
            figure("rebate", own.rebate, 2),
            figure("fixed_cost", own.fixed_cost),
            Cell(own.off_invoice, key=(column, "off_invoice") if is_editable else None),
            _Word(word=mechanism + _OPENS_A_LIST if is_editable else mechanism, tip=mechanism),
        ]

    def _apply(self, column: int) -> None:
        if self.ui.grid.finish_typing() and column < len(promotions := self._promotions()):
            workspace = self.document.workspace
            self.accept_after(lambda: entering.save(workspace, promotions[column], self._planned))


def _results(outcome: VariantOutcome) -> list[Cell]:
    economics = outcome.economics
    colour = "error" if economics.margin < 0 else "good"
    return [
        Cell(economics.volume, bold=True),
        Cell(outcome.low, colour="muted"),
        Cell(outcome.high, colour="muted"),
        Cell(economics.cannibalization),
        Cell(economics.dip),
        Cell(economics.revenue),
        Cell(economics.spend),
        Cell(economics.margin, bold=True, colour=colour),
        Cell(economics.margin_low, colour="muted"),
        Cell(economics.margin_high, colour="muted"),
        Cell(100 * economics.roi, colour=colour),
        Cell(100 * economics.retailer_share),
    ]


def _caveats(comparison: VariantComparison) -> str:
    caveats = [comparison.conversion.caveat] if comparison.conversion.caveat else []
    if lacking := economics_text.missing(outcome.economics for outcome in comparison.outcomes):
        caveats.append(
            f"Missing: {lacking}. Prices and costs are under Data; "
            "a rebate or fixed cost can be typed here, 0 if there is none."
        )
    if modelled := comparison.by_the_model:
        caveats.append(economics_text.without_edits(modelled))
    warned: dict[str, list[str]] = {}
    for title, outcome in zip(_TITLES, comparison.outcomes, strict=False):
        for warning in outcome.warnings:
            warned.setdefault(warning, []).append(title)
    caveats += [f"{', '.join(titles)}: {warning}" for warning, titles in warned.items()]
    return "\n".join(caveats)
