"""The few large figures with which a screen answers its question."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QWidget

from .. import formats, forms, theme
from ..theme import Tone


@dataclass(frozen=True)
class Figure:
    caption: str
    value: str
    """The figure as it is written. A dash stands in for an empty one."""
    note: str = ""
    """The line beneath the figure."""
    lead: str = ""
    """The words before the note, such as "▲ 2%", which are coloured by `tone`."""
    tone: Tone = "plain"
    tip: str = ""


class KeyFigure(QFrame):
    """A card that is equally high whatever it shows."""

    _ui: "forms.parts.KeyFigureForm"

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._ui = forms.load("key_figure", self)
        self.figure = Figure("", "")

    def show_figure(self, figure: Figure) -> None:
        if figure == self.figure:
            return
        ui, self.figure = self._ui, figure
        ui.caption.setText(figure.caption)
        ui.value.setText(figure.value or "–")
        ui.lead.setText(figure.lead)
        ui.lead.setVisible(bool(figure.lead))
        theme.set_tone(ui.lead, figure.tone)
        ui.note.setText(figure.note)
        beneath = f"{figure.lead} {figure.note}".strip()
        lines = (f"{figure.caption}: {ui.value.text()}", beneath, figure.tip)
        whole = "\n".join(filter(None, lines))
        self.setAccessibleName(whole)
        for part in (self, ui.caption, ui.value, ui.lead, ui.note):
            part.setToolTip(formats.tooltip(whole))


class KeyFigures(QWidget):
    """A row of key figures of equal width."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.figures: dict[str, Figure] = {}
        """The figures on show, by their captions."""
        self._cards: list[KeyFigure] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(theme.GAP)

    def show_figures(self, figures: Sequence[Figure]) -> None:
        self.figures = {figure.caption: figure for figure in figures}
        while len(self._cards) < len(figures):
            self._cards.append(KeyFigure(self))
            self._row.addWidget(self._cards[-1], 1)
        for card, figure in zip(self._cards, figures, strict=False):
            card.show_figure(figure)
        for place, card in enumerate(self._cards):
            card.setVisible(place < len(figures))
