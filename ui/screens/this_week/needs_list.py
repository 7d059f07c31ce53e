"""The list of what needs the planner. A click on a row opens the place where it is dealt with."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from promotool.domain.weeks import week_label
from promotool.workspace.this_week import parts
from promotool.workspace.this_week.need import Need, NeedKind, ranked

from ... import formats, forms, theme
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...tables.columns import LEFT, TableColumn, figures
from ...tags import draw_tag, tag_size
from .figure_text import capitalised
from .reading import WeekReader

_ROW_PADDING = 16
"""A row is at least this many pixels higher than its two lines."""
_SPACE = 8
"""The pixels between a tag and the words after it."""
_CHEVRON = 14
"""The size in pixels of the arrow which shows that a row opens."""
_ELIDE = Qt.TextElideMode.ElideRight
_WHEN_EMPTY = "This will list flagged promotions, conflicts\nand faults in the data."
_ALL_WELL = "Nothing needs you.\n\nNo promotion is flagged, and the data check has no findings."


class NeedsList(QObject):
    def __init__(self, ui: "forms.parts.ThisWeekForm", document: OpenDocument) -> None:
        super().__init__(ui.needs)
        self._ui, self._document = ui, document
        self.needs: list[Need] = []
        self._flagged: list[str] = []
        self._shown: object = None
        table = ui.needs
        table.horizontalHeader().hide()
        table.setVerticalScrollMode(table.ScrollMode.ScrollPerItem)
        table.installEventFilter(self)
        table.setSelectionMode(table.SelectionMode.SingleSelection)
        table.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        table.clicked.connect(lambda index: self._open(index.row()))
        table.opened.connect(self._open)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Share the list's height among whole rows, so that the last one is not cut."""
        if event.type() == QEvent.Type.Resize:
            table = self._ui.needs
            room, least = table.contentsRect().height(), 2 * table.fontMetrics().height()
            rows = max(room // (least + _ROW_PADDING), 1)
            table.verticalHeader().setDefaultSectionSize(room // rows)
        return False

    def show(self, reader: WeekReader | None) -> None:
        """Without a reader the file is empty."""
        if not reader:
            self._fill([], "", _WHEN_EMPTY)
            return
        planned, checked = reader.latest(parts.PLANNED), reader.latest(parts.CHECKED)
        self._flagged = planned.flagged if planned else []
        is_whole = reader.is_fresh(parts.CHECKED) or reader.is_through
        # Findings would push rows down as they arrive. Only in a large file is that worth it.
        if planned and (checked or is_whole or reader.is_large):
            findings = checked.needs if checked and checked.unit == planned.unit else []
            needs = ranked([*planned.needs, *findings])
            self._fill(
                needs, planned.unit, _ALL_WELL if is_whole and checked else "Checking the data…"
            )
        else:
            self._fill([], "", "Looking…")

    def _fill(self, needs: list[Need], unit: str, when_empty: str) -> None:
        if (needs, unit, when_empty) == self._shown:
            return
        ui, self.needs, self._shown = self._ui, needs, (needs, unit, when_empty)
        ui.needs_unit.setText(f"{capitalised(unit)} at stake" if needs else "")
        names = [" · ".join(filter(None, [one.title, one.words, _where(one)])) for one in needs]
        tips = ["\n".join(filter(None, [one.title, _where(one), one.text])) for one in needs]
        columns = [
            TableColumn("What", names, tips=tips, paint=self._paint),
            figures("At stake", [one.at_stake for one in needs], formats.number, 40),
            TableColumn("", [""] * len(needs), width=_CHEVRON + _SPACE + 2, paint=_paint_chevron),
        ]
        ui.needs.fill(columns, keys=names, empty=when_empty)

    def _paint(self, painter: QPainter, area: QRect, row: int) -> None:
        need, plain, metrics = self.needs[row], painter.font(), painter.fontMetrics()
        tag = tag_size(metrics, need.words)
        upper = QRect(area.left(), area.center().y() - tag.height(), area.width(), tag.height())
        lower = upper.translated(0, tag.height() + 2)
        draw_tag(painter, lower, need.words, "warning")
        rest = lower.adjusted(tag.width() + _SPACE, 0, 0, 0)
        painter.setPen(theme.colour("muted"))
        painter.drawText(rest, LEFT, _where_within(need, metrics, rest.width()))
        bold = QFont(plain)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        painter.setPen(theme.colour("text"))
        title = " ".join(need.title.split())
        painter.drawText(
            upper, LEFT, painter.fontMetrics().elidedText(title, _ELIDE, upper.width())
        )
        painter.setFont(plain)

    def _open(self, row: int) -> None:
        need = self.needs[row]
        if need.kind is NeedKind.CONFLICT:
            self.decide_conflicts()
        elif need.kind is NeedKind.PROMOTION:
            self.start_review(need.promo_id)
        else:
            where = need.sku, need.retailer, need.week
            self._document.go(Place("data_check", "", *where, view=need.history))

    def start_review(self, promo_id: str = "") -> None:
        """Open a flagged promotion, by default the first. Marking it done opens the next."""
        self._document.queue = list(self._flagged)
        self._document.go(Place("promotion", promo_id or self._flagged[0]))

    def decide_conflicts(self) -> None:
        from ...dialogs.imports.conflicts import ask_about_conflicts

        ask_about_conflicts(self._document)


def _where(need: Need) -> str:
    week = "" if need.week is None else week_label(need.week)
    return " · ".join(filter(None, [need.retailer, week]))


def _where_within(need: Need, metrics: QFontMetrics, width: int) -> str:
    """Return the retailer and the week. Short of room, the year goes, and then the week."""
    week = "" if need.week is None else formats.short_week(need.week)
    wordings = _where(need), " · ".join(filter(None, [need.retailer, week]))
    fitting = (text for text in wordings if metrics.horizontalAdvance(text) <= width)
    return next(fitting, metrics.elidedText(need.retailer, _ELIDE, width))


def _paint_chevron(painter: QPainter, area: QRect, _: int) -> None:
    place = QRect(area.left(), area.center().y() - _CHEVRON // 2, _CHEVRON, _CHEVRON)
    theme.icon("chevron-right").paint(painter, place)
