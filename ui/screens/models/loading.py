"""Loading profiles in a grid that can be typed over."""

from collections.abc import Callable
from typing import cast

from promotool.domain.planning import Scope
from promotool.domain.weeks import offset_label
from promotool.domain.wording import counted
from promotool.workspace.models import loading_profiles
from promotool.workspace.models.loading_profiles import LoadingProfile, Shares

from ... import forms
from ...dialogs.models.adding_profile import ALL_GROUPS, AddProfileDialog
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.cells import Cell, Heading
from ...tables.entries import Entries
from ...widgets.retailer_box import ALL_RETAILERS, list_retailers
from ..screen import Screen

_NAMING_COLUMNS = 3
"""The number of columns before the shares: retailer, loading group and source."""


class LoadingScreen(Screen):
    ui: "forms.parts.ModelsLoadingForm"
    hint = "Type over a share, or paste a row from Excel · Delete makes it zero · Ctrl+Z undoes"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._shown: list[LoadingProfile] = []
        self._offsets = range(0)
        ui.grid.enter = self._enter
        ui.grid.selectionModel().selectionChanged.connect(self._follow_selection)
        ui.retailer.currentIndexChanged.connect(lambda: document.changed.emit())
        ui.add.clicked.connect(self._add)
        ui.reset.clicked.connect(self._reset)

    def present(self, place: Place) -> None:
        profiles = loading_profiles.listing(self.document.workspace)
        named = dict.fromkeys(profile.scope[0] for profile in profiles if profile.scope[0])
        retailer = list_retailers(self.ui.retailer, named)
        self._shown = [p for p in profiles if not retailer or p.scope[0] == retailer]
        self._offsets = loading_profiles.offsets(profiles)
        headings = [
            Heading("Retailer", right=False),
            Heading("Loading group", right=False),
            Heading("Source", 216, right=False),
            *(Heading(offset_label(k), 36, marked=k == 0) for k in self._offsets),
            Heading("Total", 52),
        ]
        self.ui.grid.fill(headings, [self._row(*each) for each in enumerate(self._shown)])
        if not self.ui.grid.currentIndex().isValid():
            self._go_to(0)
        self._follow_selection()

    def arrive(self) -> None:
        self.ui.grid.setFocus()

    def _row(self, row: int, profile: LoadingProfile) -> list[Cell]:
        ink, typed = "muted" if profile.overruled else "text", profile.origin == "typed"
        shares = [profile.percentages.get(offset) or None for offset in self._offsets]
        return [
            *(Cell(text, colour=ink, tip=text) for text in (*_names(profile), _source(profile))),
            *(
                Cell(
                    share,
                    _decimals(share),
                    (row, k),
                    edited=typed and bool(share),
                    colour=ink,
                    percent=True,
                    signed=True,
                )
                for k, share in zip(self._offsets, shares, strict=True)
            ),
            Cell(sum(profile.percentages.values()), colour="muted"),
        ]

    def _go_to(self, row: int) -> None:
        self.ui.grid.go_to(row, _NAMING_COLUMNS - self._offsets.start)

    def _selected_typed(self) -> list[LoadingProfile]:
        rows = sorted({index.row() for index in self.ui.grid.selectedIndexes()})
        return [self._shown[row] for row in rows if self._shown[row].stored]

    def _follow_selection(self) -> None:
        self.ui.reset.setEnabled(bool(self._selected_typed()))
        if (row := self.ui.grid.currentIndex().row()) >= 0:
            profile = self._shown[row]
            self.ui.chart.draw(", ".join(_names(profile)), self._offsets, profile.percentages)

    def _enter(self, read: Callable[[], Entries]) -> bool:
        def save() -> None:
            typed: dict[int, Shares] = {}
            for key, share in read().items():
                row, offset = cast(tuple[int, int], key)
                typed.setdefault(row, {})[offset] = share or 0.0
            seen = [(self._shown[row], shares) for row, shares in typed.items()]
            loading_profiles.type_shares(self.document.workspace, seen)

        return self.document.attempt(save)

    def _reset(self) -> None:
        if self.finish_typing():
            seen = self._selected_typed()
            self.document.attempt(lambda: loading_profiles.reset(self.document.workspace, seen))

    def _add(self) -> None:
        if self.finish_typing():
            AddProfileDialog(self.document, self._show_added).open()

    def _show_added(self, scope: Scope) -> None:
        if self.ui.retailer.currentData() != scope[0]:
            self.ui.retailer.setCurrentIndex(0)
        for row, profile in enumerate(self._shown):
            if profile.scope == scope:
                self._go_to(row)
        self.arrive()


def _names(profile: LoadingProfile) -> tuple[str, str]:
    return profile.scope[0] or ALL_RETAILERS, profile.scope[1] or ALL_GROUPS


def _source(profile: LoadingProfile) -> str:
    if profile.overruled:
        return "Not used: a wider one was typed"
    fitted = f"Fitted on {counted(profile.cases, 'promotion week')}"
    return {"typed": "Typed", "starter": "Starter model"}.get(profile.origin, fitted)


def _decimals(share: float | None) -> int:
    return len(f"{share or 0:g}".partition(".")[2])
