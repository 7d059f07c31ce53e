"""Does, while the planner reads the first screen, what would slow the first promotion."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from promotool.domain.errors import PromotoolError
from promotool.domain.offers import stated_discount
from promotool.workspace.promotions import overview, review

from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..screens.screen import Screen

_MS_BEFORE_STARTING = 700
"""The first screen gets this many milliseconds to be painted undisturbed."""
_MS_BETWEEN_STEPS = 40
"""This many milliseconds between steps let a click in."""


class WarmUp(QObject):
    """Works in short steps on the window's thread, so that no click waits for more than one."""

    def __init__(self, document: OpenDocument, screen: Callable[[str], Screen]) -> None:
        super().__init__(document)
        self._document, self._screen = document, screen
        self._steps: Iterator[object] = iter(())
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)
        document.file_changed.connect(self._begin)

    def _begin(self) -> None:
        self._steps = self._work()
        self._timer.start(_MS_BEFORE_STARTING)

    def _step(self) -> None:
        document = self._document
        if not document.has_file or document.is_lost or document.is_reviewing:
            return
        with document.workspace.store.if_possible(), suppress(PromotoolError, StopIteration):
            next(self._steps)
            self._timer.start(_MS_BETWEEN_STEPS)

    def _work(self) -> Iterator[object]:
        workspace = self._document.workspace
        yield import_module("pyqtgraph")
        if promo_id := overview.latest(workspace):
            yield workspace.forecaster.model
            sku = review.plan(workspace, promo_id).skus[0].sku
            yield sku
            for place in (Place("promotion", promo_id), Place("sku", promo_id, sku)):
                screen = self._screen(place.screen)
                yield screen
                screen.present(place)
                yield screen
                yield screen.grab()
        yield import_module("promotool.files.reading")  # It reads the first figure that is typed.
        yield self._document.jobs.start(lambda _: stated_discount.patterns())  # They name offers.
