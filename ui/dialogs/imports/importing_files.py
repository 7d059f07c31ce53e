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
from . import import_views as views
from .after_import import AfterImport, ImportNews
from .conflicts import ask_about_conflicts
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
        going = self._going()[0]
        is_clear = is_current and not any(one.question for one in going)
        has_rows = any(one.proposal for one in going)
        self.ui.commit.setEnabled(is_clear and has_rows and not self.is_writing)

    def _going(self) -> tuple[list[Review], list[str]]:
        """Return the files to import, and the lines on those that a Refresh leaves for later."""
        if not self._is_refresh:
            return self._reviews, []
        going, held = refreshing.ready(self._reviews, despite_doubts=True)
        return going, [views.without_options(" ".join(line.splitlines()[:2])) for line in held]

    def _go_ahead(self, found: tuple[list[Review], list[str]]) -> None:
        reviews, self._notes = found
        self._show(reviews)
        going, held = refreshing.ready(reviews, despite_doubts=False)
        if (going or not held) and not refreshing.doubts(reviews):
            self._notes += refreshing.omissions(going)
            self._commit()

    def _show(self, reviews: list[Review]) -> None:
        self._reviews, self._items = reviews, [one.item for one in reviews]
        self.ui.files.fill(reviews)
        unclear = sum(bool(one.question) for one in reviews)
        ready = sum(bool(one.proposal) and not one.question for one in reviews)
        said = f"{ready} of {len(reviews)} ready to import. "
        if unclear and self._is_refresh:
            said += "A file with a question waits for the next Refresh, unless you answer it."
        elif unclear:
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
        reviews, held = self._going()
        self.write(
            "Importing",
            lambda workspace, progress: several_files.accept(workspace, reviews, progress),
            partial(self._train, reviews, held),
        )

    def _train(self, reviews: list[Review], held: list[str], said: list[str]) -> None:
        self.accept()
        warnings = [f"{line} Refresh again (F5) to look into it." for line in held]
        news = ImportNews(
            views.imported(reviews, with_new_names=self._is_refresh)
            or ("Nothing was imported." if held else refreshing.NO_CHANGE),
            [*warnings, *(note for note in self._notes if note != refreshing.NO_CHANGE)],
            said,
        )
        AfterImport.of(self.document).train_and_check(news, only_if_due=self._is_refresh)
        ask_about_conflicts(self.document)


def _review_files(paths: Sequence[Path], workspace: Workspace, progress: Progress) -> list[Review]:
    items = several_files.items_in(workspace, paths, progress.part(0, 0.2))
    return several_files.review(workspace, items, progress.part(0.2, 1))


def _review_news(workspace: Workspace, progress: Progress) -> tuple[list[Review], list[str]]:
    news = refreshing.news(workspace)
    return several_files.review(workspace, news.items, progress), news.notes
