"""What the file holds. Each kind leads to its list, as do the check, the log and the settings."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex

from promotool.domain.schema import BUDGETS, PANEL_KINDS, PROMOTIONS, SALES, SHIPMENTS, Kind
from promotool.domain.weeks import week_label
from promotool.domain.wording import counted
from promotool.workspace.imports import file_contents
from promotool.workspace.imports.file_contents import KindContents

from ... import formats, forms
from ...dialogs.data.deleting_history import DeleteHistoryDialog
from ...document.navigation import OVERVIEW, PLACES, Place, records_of
from ...document.open_document import OpenDocument
from ...jobs.runner import Job
from ...tables.columns import TableColumn, figures
from ...widgets.key_figures import Figure
from ...wording.kinds_text import PURPOSES
from ..screen import Header, Screen

_CHECK = Place("data_check")
_CARDS = {
    _CHECK: "What looks wrong, and how to mend it",
    Place("change_log"): "Who changed what, and when",
    Place("data.corrections"): "History that was shifted or deleted",
    Place("data.settings"): "Country, currency and units",
}
_WEEKLY = SHIPMENTS, SALES, PROMOTIONS
"""The kinds that come in every week, so that their last week is a key figure."""
_KEPT_ELSEWHERE = {PROMOTIONS: OVERVIEW, BUDGETS: Place("budgets")} | dict.fromkeys(
    PANEL_KINDS, Place("shoppers")
)


class DataScreen(Screen):
    ui: "forms.parts.DataForm"
    header = Header(note="What this file holds. A series is one SKU at one retailer")
    hint = "Enter opens the selected list · Ctrl+I imports · Ctrl+9 checks the data"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._counting: Job | None = None
        self._places: list[Place | None] = []
        ui.inner.offer(_CARDS)
        ui.inner.chosen.connect(document.go)
        ui.figures.show_figures([Figure(_caption(kind), "") for kind in _WEEKLY])
        ui.kinds.fill([TableColumn("Kind", [])], empty="Counting…")
        ui.kinds.opened.connect(self._open)
        ui.kinds.clicked.connect(self._follow_link)
        ui.import_rows.clicked.connect(self._import)
        ui.delete_history.clicked.connect(lambda: DeleteHistoryDialog(document).open())
        document.waiting.changed.connect(self._show_findings)

    def present(self, place: Place) -> None:
        self._show_findings()
        if self._counting:
            self._counting.abandon()
        self._counting = self.document.start(lambda workspace, _: file_contents.of_file(workspace))
        self._counting.succeeded.connect(self._show_contents)
        self._counting.failed.connect(lambda why: self.document.tell(why, "error"))

    def arrive(self) -> None:
        self.ui.kinds.setFocus()

    def _show_findings(self) -> None:
        count, tag = self.document.waiting.findings, self.ui.inner.cards[_CHECK].ui.tag
        if count:
            tag.say(counted(count, "finding"), "warning")
        else:
            tag.say("" if count is None else "No findings", "good")

    def _show_contents(self, held: Sequence[KindContents]) -> None:
        by_kind = {one.kind: one for one in held}
        self.ui.figures.show_figures([_last_week(by_kind[kind]) for kind in _WEEKLY])
        self._places = places = [_place_of(one.kind) for one in held]
        names = [one.kind.label + (" ›" if _place_of(one.kind) else "") for one in held]
        links = ["accent" if place else None for place in places]
        units = [one.unit if one.count else "none yet" for one in held]
        muted = ["muted"] * len(held)
        self.ui.kinds.fill(
            [
                TableColumn("Kind", names, width=180, colours=links),
                figures("Holds", [one.count or None for one in held]),
                TableColumn("", units, width=90, colours=muted),
                TableColumn("First week", [_week(one.first_week) for one in held], width=100),
                TableColumn("Last week", [_week(one.last_week) for one in held], width=100),
                TableColumn("Used for", [PURPOSES[one.kind.name] for one in held], colours=muted),
            ]
        )

    def _follow_link(self, cell: QModelIndex) -> None:
        if cell.column() == 0:
            self._open(self.ui.kinds.shown_rows()[cell.row()])

    def _open(self, row: int) -> None:
        if place := self._places[row]:
            self.document.go(place)

    def _import(self) -> None:
        from ...dialogs.imports.opening import open_import

        open_import(self.document)


def _place_of(kind: Kind) -> Place | None:
    """Return where a kind is shown. Sales and shipments have no list."""
    return records_of(kind.name) if records_of(kind.name) in PLACES else _KEPT_ELSEWHERE.get(kind)


def _caption(kind: Kind) -> str:
    return f"{kind.label} up to"


def _last_week(held: KindContents) -> Figure:
    extent = f"{formats.number(held.count)} {held.unit} since {_week(held.first_week)}"
    note = extent if held.count else "none yet: Ctrl+I imports them"
    return Figure(_caption(held.kind), _week(held.last_week), note)


def _week(week: int | None) -> str:
    return "" if week is None else week_label(week)
