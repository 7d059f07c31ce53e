"""The one line above every screen: where the planner is, and the screen's own buttons."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from .. import formats, forms, theme
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..screens.screen import Screen

_DEEPEST = 2
"""At most this many places lead to the one on show: the list, a promotion, and then its SKU."""
_WIDEST_CRUMB = 130
"""In pixels. A longer id is shortened, to leave the room to the title."""


class HeaderLine:
    def __init__(self, document: OpenDocument, ui: "forms.parts.WindowForm") -> None:
        self._document, self._ui = document, ui
        self._trail: list[tuple[str, Place]] = []
        self.crumbs = [self._add_crumb(level) for level in range(_DEEPEST)]
        ui.back_action.setIcon(theme.icon("arrow-left"))
        ui.back_button.setDefaultAction(ui.back_action)
        ui.go_to_button.setIcon(theme.icon("search"))
        ui.go_to_button.setToolTip(ui.go_to_action.toolTip())
        ui.go_to_button.clicked.connect(ui.go_to_action.trigger)

    def adopt_buttons(self, screen: Screen) -> None:
        if screen.header_buttons:
            self._ui.screen_buttons.addWidget(screen.header_buttons)
            screen.header_buttons.hide()

    def show(self, place: Place, screen: Screen) -> None:
        ui, header = self._ui, screen.header
        *self._trail, (name, _) = place.trail()
        ui.title.setText(header.title or name)
        ui.note.setText(header.note)
        ui.tag.say(header.tag, header.tone)
        ui.tag.setVisible(bool(header.tag))
        for level, crumb in enumerate(self.crumbs):
            crumb.setVisible(level < len(self._trail))
        for crumb, (name, _) in zip(self.crumbs, self._trail, strict=False):
            short = crumb.fontMetrics().elidedText(
                name, Qt.TextElideMode.ElideMiddle, _WIDEST_CRUMB
            )
            crumb.setText(f"{formats.caption(short)}  ›")
            crumb.setToolTip(formats.tooltip(name))
        for place_in_row in range(ui.screen_buttons.count()):
            if (item := ui.screen_buttons.itemAt(place_in_row)) and (buttons := item.widget()):
                buttons.setVisible(buttons is screen.header_buttons)

    def _add_crumb(self, level: int) -> QToolButton:
        crumb = QToolButton(self._ui.header)
        crumb.setProperty("role", "crumb")
        crumb.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        crumb.clicked.connect(lambda: self._document.go(self._trail[level][1]))
        self._ui.crumbs.addWidget(crumb)
        return crumb
