"""What the window shows until a file is open."""

from pathlib import Path

from .. import forms
from ..dialogs.promo_file import promo_files
from ..document.navigation import Place
from ..document.open_document import OpenDocument
from ..prompts import choosers
from .screen import Screen


class StartScreen(Screen):
    ui: "forms.parts.StartForm"

    def __init__(self, document: OpenDocument) -> None:
        super().__init__(document)
        self._files = files = promo_files.PromoFiles(document)
        self.ui.sample.clicked.connect(files.open_sample)
        self.ui.new_file.clicked.connect(lambda: files.create())
        self.ui.own_files.clicked.connect(self._start_from_folder)
        self.ui.open_file.clicked.connect(files.choose)
        self.ui.recent.itemActivated.connect(lambda item: files.open(Path(item.text())))

    def _start_from_folder(self) -> None:
        if folder := choosers.folder_to_open(self, "The folder with your files"):
            self._files.create_for([folder])

    def present(self, place: Place) -> None:
        recent = [str(path) for path in promo_files.recent()]
        self.ui.recent.clear()
        self.ui.recent.addItems(recent)
        for part in (self.ui.recent_title, self.ui.recent):
            part.setVisible(bool(recent))

    def arrive(self) -> None:
        self.ui.sample.setFocus()
