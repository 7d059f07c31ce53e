"""Shows one Markdown page, with the headings, tables and pictures that Qt leaves bare."""

from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser, QWidget

from .. import theme
from . import pages

_MARGIN = 20
"""The space around the page and above a heading, in pixels."""
_PICTURE_WIDTH = 640
"""Wider pictures are scaled down to this many pixels, to fit the window."""


class ManualPage(QTextBrowser):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, openExternalLinks=True)
        self.document().setDocumentMargin(_MARGIN)

    def doSetSource(self, name: QUrl | str, type: Any = None) -> None:
        is_another = QUrl(name).path() != self.source().path()
        super().doSetSource(name, QTextDocument.ResourceType.MarkdownResource)
        if is_another:
            self._style()

    def loadResource(self, type: int, name: QUrl | str) -> Any:
        if type != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(type, name)
        picture = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        sharpness = self.devicePixelRatioF()
        width = round(min(picture.width(), _PICTURE_WIDTH) * sharpness)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(sharpness)
        return picture

    def scroll_to_section(self) -> None:
        """Scroll to the heading that the link names. Qt gives Markdown headings no anchors."""
        for block in self._headings():
            if pages.anchor(block.text()) == self.source().fragment():
                self.setTextCursor(QTextCursor(block))
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top) - _MARGIN // 2)

    def _headings(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                yield block
            block = block.next()

    def _style(self) -> None:
        for block in self._headings():
            spaced = block.blockFormat()
            spaced.setTopMargin(_MARGIN)
            spaced.setBottomMargin(_MARGIN / 4)
            QTextCursor(block).setBlockFormat(spaced)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setBorderCollapse(True)
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                look.setBorderBrush(theme.colour("line"))
                look.setCellPadding(5)
                table.setFormat(look)
