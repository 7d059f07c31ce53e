"""The dialog for several files and for Refresh, which asks what is unclear, imports, and trains."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from promotool.domain.progress import Progress
from promotool.domain.schema import KINDS
from promotool.domain.wording import counted
from promotool.workspace import Workspace
from promotool.workspace.imports import refreshing, several_files
from promotool.workspace.imports.several_files import Item, Review

from ... import forms
from ...document.open_document import OpenDocument
from ..writing import WritingDialog
from .after_import import AfterImport
from .importing import ImportDialog


class ImportFilesDialog(WritingDialog):
    ui: "forms.parts.ImportingFilesForm"

    def __init__(self, document: OpenDocument, paths: Sequence[Path] | None) -> None:
        """Without `paths` this is a Refresh, which goes ahead by itself if nothing is in doubt."""
        super().__init__(document, "importing_files")
        self._items: list[Item] = []
        self._reviews: list[Review] = []
        self._notes: list[str] = []
        self.ui.files.kind_chosen.connect(self._choose_kind)
        self.ui.files.opened.connect(self._open)
        self.ui.commit.clicked.connect(self._commit)
        self.ui.commit.setDefault(True)
        self._is_refresh = paths is None
        if paths is None:
            self.setWindowTitle("Refresh")
            self.ui.commit.setText("&Import")
            self.run("Reading", _review_news, self._go_ahead)
        else:
            self.run("Reading", partial(_review_files, paths), self._show)
        self.update_buttons()

    def update_buttons(self) -> None:
        super().update_buttons()
        is_current = self._items == [one.item for one in self._reviews]
        is_clear = is_current and not any(one.question for one in self._reviews)
        has_rows = any(one.proposal for one in self._reviews)
        self.ui.commit.setEnabled(is_clear and has_rows and not self.is_writing)

    def _go_ahead(self, found: tuple[list[Review], list[str]]) -> None:
        reviews, self._notes = found
        self._show(reviews)
        if not (any(one.question for one in reviews) or refreshing.doubts(reviews)):
            self._notes += refreshing.omissions(reviews)
            self._commit()

    def _show(self, reviews: list[Review]) -> None:
        self._reviews, self._items = reviews, [one.item for one in reviews]
        self.ui.files.fill(reviews)
        unclear = sum(bool(one.question) for one in reviews)
        ready = sum(bool(one.proposal) and not one.question for one in reviews)
        said = f"{ready} of {len(reviews)} ready to import. "
        if unclear:
            said += f"Answer {counted(unclear, 'question')} first, or leave out what it is about."
        else:
            said += "Nothing changes until you do."
        self.ui.summary.setText(said)
        self.ui.notice.say("\n".join(self._notes), "warning")
        self.update_buttons()
        if self.ui.dismiss.hasFocus():
            asking = (self.ui.files.choices[k] for k, one in enumerate(reviews) if one.question)
            next(asking, self.ui.commit).setFocus()

    def _choose_kind(self, row: int, name: str) -> None:
        item = self._items[row]
        options = replace(item.options, mapping={})
        kinds = (KINDS[name],) if name else ()
        self._change(row, replace(item, kinds=kinds, options=options, remark=""))

    def _open(self, row: int) -> None:
        coming = several_files.coming_codes(self._reviews[:row] + self._reviews[row + 1 :])
        dialog = ImportDialog(self.document, item=self._items[row], coming=coming)
        dialog.setParent(self, dialog.windowFlags())
        dialog.answered.connect(partial(self._change, row))
        dialog.open()

    def _change(self, row: int, item: Item) -> None:
        self._items[row] = item
        items, earlier = list(self._items), self._reviews
        self.run(
            "Reading",
            lambda workspace, progress: several_files.review(workspace, items, progress, earlier),
            self._show,
        )
        self.update_buttons()

    def _commit(self) -> None:
        reviews = self._reviews
        self.write(
            "Importing",
            lambda workspace, progress: several_files.accept(workspace, reviews, progress),
            self._train,
        )

    def _train(self, said: list[str]) -> None:
        self.accept()
        AfterImport.of(self.document).train_and_check(
            [*self._notes, *said], only_if_due=self._is_refresh
        )


def _review_files(paths: Sequence[Path], workspace: Workspace, progress: Progress) -> list[Review]:
    items = several_files.items_in(workspace, paths, progress.part(0, 0.2))
    return several_files.review(workspace, items, progress.part(0.2, 1))


def _review_news(workspace: Workspace, progress: Progress) -> tuple[list[Review], list[str]]:
    news = refreshing.news(workspace)
    return several_files.review(workspace, news.items, progress), news.notes
