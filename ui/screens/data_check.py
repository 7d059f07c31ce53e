"""What looks wrong in the data."""

from collections.abc import Sequence

from promotool.checks.findings import Finding
from promotool.workspace.data_check import checking

from .. import forms
from ..navigation import Place
from ..tables.columns import Column, figures
from ..wording.findings_text import NOTHING_FOUND
from .screen import Screen


class DataCheckScreen(Screen):
    ui: "forms.parts.DataCheckForm"

    def present(self, place: Place) -> None:
        self.document.start(checking.findings).succeeded.connect(self._list)

    def _list(self, found: Sequence[Finding]) -> None:
        at_stake = figures("At stake", [one.volume for one in found])
        what = Column("Finding", [one.message for one in found])
        self.ui.findings.fill([at_stake, what], empty=NOTHING_FOUND)
