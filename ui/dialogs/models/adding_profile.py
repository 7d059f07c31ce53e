"""Asks which retailer and loading group should get a profile of their own."""

from collections.abc import Callable

from promotool.domain.planning import EVERY, Scope
from promotool.workspace import master_data
from promotool.workspace.models import loading_profiles

from ... import forms
from ...document.open_document import OpenDocument
from ...widgets.retailer_box import list_retailers
from ..dialog import Dialog

ALL_GROUPS = "All groups"


class AddProfileDialog(Dialog):
    ui: "forms.parts.AddingProfileForm"

    def __init__(self, document: OpenDocument, then: Callable[[Scope], None]) -> None:
        super().__init__(document, "adding_profile")
        self.name_ok("Add")
        ui, workspace = self.ui, document.workspace
        list_retailers(ui.retailer, master_data.retailers(workspace))
        for group in (EVERY, *loading_profiles.groups(workspace)):
            ui.group.addItem(group or ALL_GROUPS, group)

        def add() -> None:
            scope = ui.retailer.currentData(), ui.group.currentData()
            if self.accept_after(lambda: loading_profiles.add(workspace, scope)):
                then(scope)

        ui.buttons.accepted.connect(add)
        ui.buttons.rejected.connect(self.reject)
