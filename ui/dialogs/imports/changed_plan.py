"""Shows what was changed in a saved plan workbook, and asks about what has changed here too."""

from functools import partial
from pathlib import Path

from promotool.domain.progress import Progress
from promotool.domain.wording import counted
from promotool.workspace import Workspace
from promotool.workspace.demand_plan import from_workbook
from promotool.workspace.demand_plan.from_workbook import ChangedTotal, WorkbookReview

from ... import formats, forms
from ...document.navigation import Place
from ...document.open_document import OpenDocument
from ...document.undoable_work import undoable
from ...tables.columns import TableColumn, figures
from ..writing import WritingDialog


class ChangedPlanDialog(WritingDialog):
    ui: "forms.parts.ChangedPlanForm"

    def __init__(self, document: OpenDocument, path: Path) -> None:
        super().__init__(document, "changed_plan")
        ui, self._path = self.ui, path
        self._review: WorkbookReview | None = None
        self._changes: list[ChangedTotal] = []
        self._taken: set[int] = set()
        self.setWindowTitle(f"Changes in {path.name}")
        ui.changes.ticked.connect(self._toggle)
        ui.changes.opened.connect(self._toggle)
        ui.take_all.clicked.connect(self._take_all)
        ui.read_again.clicked.connect(self._read)
        ui.commit.clicked.connect(self._commit)
        self._read()

    def _read(self) -> None:
        path, self._review, self._changes, self._taken = self._path, None, [], set()
        self.ui.summary.setText("")
        self.ui.changes.fill([TableColumn("", [])])
        self.ui.problems.hide()
        self.update_buttons()
        self.run(
            "Reading",
            lambda workspace, progress: from_workbook.review(workspace, path, progress),
            self._show,
        )

    def _show(self, review: WorkbookReview) -> None:
        ui, self._review = self.ui, review
        self._changes = sorted(review.changes, key=lambda one: not one.is_changed_here)
        self._taken = {row for row, one in enumerate(self._changes) if not one.is_changed_here}
        ui.summary.setText(_summary(review))
        if asked := len(self._changes) - len(self._taken):
            question = "Tick where the workbook's figure should win."
            ui.notice.say(f"{counted(asked, 'total')} also changed here. {question}", "warning")
        addresses, causes = ([problem[n] for problem in review.problems] for n in (0, 1))
        ui.problems.fill(
            [TableColumn("Cell", addresses, width=90), TableColumn("Why it cannot be used", causes)]
        )
        ui.problems.setVisible(bool(review.problems))
        self._list()
        ui.changes.setFocus()

    def _list(self) -> None:
        assert self._review
        changes, conversion = self._changes, self._review.conversion
        number = partial(formats.number, decimals=conversion.decimals([c.saved for c in changes]))
        typed = [float("nan") if one.typed is None else one.typed for one in changes]
        remarks = [_remark(one) for one in changes]
        columns = [
            TableColumn(
                "Take", [row in self._taken for row in range(len(changes))], width=48, tick=True
            ),
            TableColumn("Cell", [one.address for one in changes], width=60),
            TableColumn("Row", [one.row for one in changes]),
            TableColumn("Period", [one.column for one in changes], width=84),
            figures("As saved", [one.saved for one in changes], number, 90),
            figures("Here now", [one.here for one in changes], number, 90),
            figures("Workbook", typed, number, 90),
            TableColumn(
                "Remark",
                remarks,
                width=190,
                colours=["warning" if c.is_changed_here else "muted" for c in changes],
            ),
        ]
        self.ui.changes.fill(columns, empty="No DP total in this workbook would change the plan.")
        self.update_buttons()

    def _toggle(self, row: int) -> None:
        self._taken ^= {row}
        self._list()

    def _take_all(self) -> None:
        self._taken = set(range(len(self._changes)))
        self._list()

    def update_buttons(self) -> None:
        super().update_buttons()
        ui, count = self.ui, len(self._taken)
        ui.commit.setEnabled(bool(count) and not self.is_writing)
        ui.take_all.setEnabled(count < len(self._changes) and not self.is_writing)
        ui.read_again.setEnabled(not self.is_writing)

    def _commit(self) -> None:
        review, reason = self._review, self.ui.reason.text().strip()
        chosen = [self._changes[row] for row in sorted(self._taken)]

        def work(workspace: Workspace, progress: Progress) -> None:
            assert review
            from_workbook.accept(workspace, review, chosen, reason, progress)

        def finish(_: object) -> None:
            self.accept()
            self.document.go(Place("demand_plan"))
            self.document.tell(f"Imported {counted(len(chosen), 'DP total')}. Ctrl+Z undoes that.")

        self.write("Importing", *undoable(self.document, work, finish))


def _summary(review: WorkbookReview) -> str:
    said = [f"{counted(len(review.changes), 'DP total')} changed, in {review.conversion.noun}."]
    if review.already_in:
        said.append(f"The plan already has {counted(review.already_in, 'other change')}.")
    if review.problems:
        said.append(f"{counted(len(review.problems), 'change')} cannot be used.")
    return " ".join(said)


def _remark(one: ChangedTotal) -> str:
    if one.typed is None:
        change = "Back to the forecast"
    else:
        change = f"{formats.signed(100 * (one.typed / one.here - 1))}%" if one.here > 0 else ""
    return f"Changed here too. {change}" if one.is_changed_here else change
