"""The promotion calendar, with retailers and their brands down, and weeks across."""

from functools import partial

from PySide6.QtCore import QSettings

from promotool.domain.weeks import monday, week_label, week_of
from promotool.domain.wording import counted
from promotool.workspace.promotions import calendar
from promotool.workspace.promotions.calendar import BRAND, Booking, Calendar

from .. import forms
from ..charts.calendar.lanes import Lanes
from ..charts.calendar.timeline import describe
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..widgets.retailer_box import list_names, list_retailers
from .screen import Header, Screen

_LEVEL = "calendar_rows"


class CalendarScreen(Screen):
    ui: "forms.parts.CalendarForm"
    hint = (
        "Arrow keys select · Drag, or Ctrl+← and Ctrl+→, moves by a week · Enter opens · "
        "Home goes to this week · Right-click saves the picture"
    )

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        ui = self.ui
        self._holidays_of: tuple[str, range] | None = None
        for signal in (
            ui.retailer.activated,
            ui.brand.activated,
            ui.loading.toggled,
            ui.whole_history.toggled,
        ):
            signal.connect(lambda: document.changed.emit())
        ui.level.activated.connect(self._change_level)
        ui.this_week.clicked.connect(self._show_this_week)
        ui.budgets.clicked.connect(lambda: document.go(Place("budgets")))
        ui.propose.clicked.connect(
            lambda: document.go(Place("calendar_proposal", retailer=ui.retailer.currentData()))
        )
        ui.timeline.opened.connect(self._open)
        ui.timeline.moved.connect(self._move)
        ui.timeline.chosen.connect(self._describe_selected)
        self.on_key("Home", self._show_this_week)

    @property
    def is_typing(self) -> bool:
        """Dragging counts as typing, so that the screen is not refreshed under the pointer."""
        return bool(self.ui.timeline.is_dragging)

    def present(self, place: Place) -> None:
        ui, workspace, is_first = self.ui, self.document.workspace, self._holidays_of is None
        shown = calendar.read(workspace, whole_history=ui.whole_history.isChecked())
        retailer = list_retailers(ui.retailer, shown.retailers)
        retailers = [retailer] if retailer else shown.retailers
        promoted = {sku for booking in shown.bookings for sku in booking.skus}
        brands = {name for sku, name in shown.names[BRAND].items() if sku in promoted}
        brand = list_names(ui.brand, sorted(brands), "All brands")
        bookings = [one for one in shown.bookings if not brand or brand in shown.groups(one, BRAND)]
        lanes = Lanes(retailers, bookings, partial(shown.row_of, level=self._offer_levels(shown)))
        ui.timeline.shows_loading = ui.loading.isChecked()
        ui.budget.present(self.document, retailer, brand)
        advice = "There are no promotions here. Add one (Ctrl+N), or import a list (Ctrl+I)."
        ui.timeline.fill(shown, lanes, advice)
        week, facts = workspace.planning_week(), [counted(len(lanes.bars), "promotion")]
        if week != week_of(workspace.today):
            facts.append(f"shown as of {week_label(week)}")
        if not shown.country:
            facts.append("set your country under Data to see its holidays")
        self.header = Header(note=" · ".join(facts))
        self._fetch_holidays(shown)
        if is_first:
            ui.timeline.show_week(week)

    def _offer_levels(self, shown: Calendar) -> str:
        """List the levels that the rows can have, and return the one that was last chosen."""
        box = self.ui.level
        box.clear()
        for level in shown.levels:
            box.addItem(f"By {level}", level)
        box.setCurrentIndex(max(box.findData(QSettings().value(_LEVEL)), 0))
        return str(box.currentData())

    def _change_level(self) -> None:
        QSettings().setValue(_LEVEL, self.ui.level.currentData())
        self.document.changed.emit()

    def arrive(self) -> None:
        self.ui.timeline.setFocus()

    def narrow_to(self, place: Place) -> None:
        self.ui.retailer.setCurrentText(place.retailer)
        self.ui.brand.setCurrentIndex(0)
        self.present(place)
        if place.week is not None:
            self.ui.timeline.show_week(place.week)
            self.ui.budget.show_week(place.week)

    def _fetch_holidays(self, shown: Calendar) -> None:
        years = range(monday(shown.weeks.start).year, monday(shown.weeks.stop).year + 1)
        if self._holidays_of == (wanted := (shown.country, years)):
            return
        self._holidays_of = wanted
        self.ui.timeline.mark_holidays({})
        if shown.country:
            job = self.document.jobs.start(lambda _: calendar.public_holidays(*wanted))
            job.succeeded.connect(partial(self._mark_holidays, wanted))
            job.failed.connect(self.document.tell)

    def _mark_holidays(self, fetched: tuple[str, range], holidays: dict[int, str]) -> None:
        if fetched == self._holidays_of:
            self.ui.timeline.mark_holidays(holidays)

    def _show_this_week(self) -> None:
        self.ui.timeline.show_week(self.document.workspace.planning_week())
        self.arrive()

    def _describe_selected(self) -> None:
        bar = self.ui.timeline.selected
        advice = "Click a promotion to select it, drag it to move it, or double-click to open it."
        text = " · ".join(describe(bar.booking)) if bar else advice
        self.ui.selected.setText(text if self.ui.timeline.lanes.bars else "")
        self.ui.timeline.setAccessibleDescription(text)

    def _open(self, promo_id: str) -> None:
        self.document.queue = []
        self.document.go(Place("promotion", promo_id))

    def _move(self, booking: Booking, weeks: int) -> None:
        document = self.document
        moved = document.attempt(lambda: calendar.move(document.workspace, booking, weeks))
        if moved and calendar.has_actuals(document.workspace, booking):
            document.tell(
                f"{booking.promo_id} had already run, so moving it changes what the models learn. "
                "Ctrl+Z puts it back.",
                "warning",
            )
