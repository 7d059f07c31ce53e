"""Try a price, feature, display or delisting, and see shares and volumes move."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from promotool.domain.errors import InputError
from promotool.shoppers import Change
from promotool.workspace.models import pairs
from promotool.workspace.shoppers import panel, questions
from promotool.workspace.shoppers.shopper_models import Loaded

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.cells import Cell, Heading
from ...tables.entries import Entries
from .page import Page, Subject

_TICKS = ("feature", "display", "delisted")
_HEADINGS = [
    Heading("SKU", right=False),
    Heading("Whose", 56, right=False),
    Heading("Usual\nprice", 64),
    Heading("Price", 64),
    *(Heading(name.capitalize(), 64, right=False) for name in _TICKS),
    Heading("Usual\nshare %", 70),
    Heading("Share %", 70),
    Heading("Usual\nvolume", 70),
    Heading("Volume", 70),
    Heading("Change\nin volume %", 90),
]
_FIGURES = ["share_before", "share_after", "volume_before", "volume_after"]


class ScenarioPage(Page):
    ui: "forms.parts.ShoppersScenarioForm"
    hint = "Type a price · Delete restores it · Space ticks"

    def __init__(self, document: OpenDocument, loaded: Loaded) -> None:
        super().__init__(document, loaded)
        self._changes: dict[str, Change] = {}
        self._shown: dict[str, Change] = {}
        """The changes whose outcome is on show."""
        self._about = Subject()
        self.ui.grid.enter = self._enter
        self.ui.grid.ticked.connect(self._tick)
        self.ui.reset.clicked.connect(self._reset)

    def present(self, place: Place) -> None:
        if self.subject is self._about:
            return
        self._changes, self._shown = {}, {}
        self._about = self.subject
        self.ui.grid.fill(_HEADINGS, [])
        self.ui.advice.setText(self.subject.advice or "Reading the panel…")
        self._work_out()

    def arrive(self) -> None:
        self.ui.grid.setFocus()

    def _enter(self, read: Callable[[], Entries]) -> bool:
        def set_prices() -> None:
            prices = read()
            if any(price is not None and price < 0 for price in prices.values()):
                raise InputError("A price cannot be below zero.")
            for sku, price in prices.items():
                self._change(str(sku), price=price)
            self._work_out()

        return self.document.quietly(set_prices)

    def _tick(self, key: tuple[str, str], on: bool) -> None:
        self.document.tell("")
        self._change(key[0], **{key[1]: on})
        self._work_out()

    def _change(self, sku: str, **values: Any) -> None:
        self._changes[sku] = replace(self._changes.get(sku, Change()), **values)
        if self._changes[sku] == Change():
            del self._changes[sku]

    def _reset(self) -> None:
        self._changes = {}
        self._work_out()

    def _work_out(self) -> None:
        changes = dict(self._changes)
        self.ui.reset.setEnabled(bool(changes))
        self.ask(questions.scenario, changes, then=self._show, otherwise=self._refuse)

    def _refuse(self, why: str) -> None:
        self._changes = dict(self._shown)
        self.ui.reset.setEnabled(bool(self._changes))
        self.document.tell(why, "error")
        if not self.ui.grid.cells.rows:
            self.ui.advice.setText(why)

    def _show(self, table: pd.DataFrame) -> None:
        workspace, fit = self.document.workspace, self.subject.fit
        self._shown = dict(self._changes)
        names, rivals = pairs.sku_names(workspace), panel.rivals(workspace)
        is_rival = table["sku"].isin(rivals)
        rows = [
            [
                Cell(names[row.sku], tip=names[row.sku]),
                Cell("Rival" if row.sku in rivals else "Ours" if rivals else "", colour="muted"),
                *_levers(row, self._shown.get(row.sku, Change())),
                *_outcome(*(getattr(row, name) for name in _FIGURES)),
            ]
            for row in table.itertuples()
        ]
        if is_rival.any() and not is_rival.all():
            rows += [_total("Our SKUs", table[~is_rival]), _total("Rivals", table[is_rival])]
        self.ui.grid.fill(_HEADINGS, [*rows, _total("Whole category", table)])
        if not self.ui.grid.currentIndex().isValid():
            self.ui.grid.go_to(0, [heading.title for heading in _HEADINGS].index("Price"))
        undated = fit is not None and fit.tracking.empty
        unit = "parts of 100 purchases" if undated else "the panel's packs in a week"
        self.ui.advice.setText(f"Type a price or tick a box. Volumes are {unit}: a model estimate.")


def _levers(row: Any, change: Change) -> list[Cell]:
    return [
        Cell(float(row.usual_price), 2),
        Cell(float(row.price), 2, key=row.sku, edited=change.price is not None),
        *(Cell(bool(getattr(change, name)), key=(row.sku, name)) for name in _TICKS),
    ]


def _outcome(usual_share: float, share: float, usual: float, volume: float) -> list[Cell]:
    figures = (100 * usual_share, 100 * share, usual, volume)
    change = round(100 * (volume / usual - 1), 1) if usual else 0.0
    colour = "good" if change > 0 else "error" if change < 0 else "muted"
    tip = f"{formats.signed(volume - usual, 1)} in volume"
    return [*(Cell(float(f), 1) for f in figures), Cell(float(change), 1, colour=colour, tip=tip)]


def _total(name: str, rows: pd.DataFrame) -> list[Cell]:
    figures = _outcome(*rows[_FIGURES].sum())
    blanks = [Cell()] * (len(_HEADINGS) - len(figures) - 1)
    return [replace(cell, bold=True) for cell in (Cell(name), *blanks, *figures)]
