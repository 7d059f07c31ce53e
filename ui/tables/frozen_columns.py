"""The first columns of a grid, which stay in view while the others scroll sideways."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QTableView


class FrozenColumns(QTableView):
    """Lies over the left of a grid that has scrolled, with that grid's cells and selection."""

    def __init__(self, grid: QTableView, count: int) -> None:
        super().__init__(grid)
        self._grid, self.count = grid, count
        self.is_pressed = False
        """A click on these columns is being handled, and must not scroll the grid."""
        self.hide()
        self.setModel(grid.model())
        self.setSelectionModel(grid.selectionModel())
        self.setSelectionMode(grid.selectionMode())
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAutoScroll(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(grid.verticalHeader().defaultSectionSize())
        self.clicked.connect(grid.clicked)
        self.doubleClicked.connect(grid.doubleClicked)
        self.verticalScrollBar().actionTriggered.connect(self._scroll_the_grid)
        grid.verticalScrollBar().valueChanged.connect(self.follow)
        grid.horizontalScrollBar().valueChanged.connect(self.follow)

    @property
    def right(self) -> int:
        """The pixels that these columns take."""
        return sum(map(self._grid.columnWidth, range(self.count)))

    def follow(self) -> None:
        grid = self._grid
        self.setVisible(is_scrolled := grid.horizontalScrollBar().value() > 0)
        if is_scrolled:
            titles, cells = grid.horizontalHeader().geometry(), grid.viewport().geometry()
            for column in range(grid.model().columnCount()):
                self.setColumnHidden(column, column >= self.count)
                self.setColumnWidth(column, grid.columnWidth(column))
            self.horizontalHeader().setFixedHeight(titles.height())
            self.setGeometry(cells.x(), titles.y(), self.right, titles.height() + cells.height())
            self.updateGeometries()
            self.verticalScrollBar().setValue(grid.verticalScrollBar().value())

    def _scroll_the_grid(self) -> None:
        self._grid.verticalScrollBar().setValue(self.verticalScrollBar().sliderPosition())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.is_pressed = True
        super().mousePressEvent(event)
        self.is_pressed = False

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._grid.contextMenuEvent(event)
