"""What the model in use is mixed from, and what it found outside promotions."""

from math import nan

from promotool.forecast.lift.models.ensemble import RECIPES, Ensemble

from ... import formats, forms
from ...document.navigation import Place
from ...tables.columns import TableColumn, figures
from ...wording import model_text
from ..screen import Screen


class WeightsScreen(Screen):
    ui: "forms.parts.ModelsWeightsForm"

    def present(self, place: Place) -> None:
        ui, model = self.ui, self.document.workspace.forecaster.model
        ensemble = model.lift if isinstance(model.lift, Ensemble) else None
        members = ensemble.members if ensemble else ()
        recipes = [RECIPES[member.name] for member in members]
        errors = [nan if member.error is None else member.error for member in members]
        columns = [
            TableColumn("Method", [recipe.label for recipe in recipes], width=200),
            figures("Weight", [member.weight for member in members], formats.percent, 70),
            figures("Error alone (WAPE)", errors, formats.percent, 140),
            TableColumn("What it does", [recipe.summary for recipe in recipes]),
        ]
        advice = "The model in use is not a mix. Train (Ctrl+T) makes one."
        ui.table.fill(columns, keys=[member.name for member in members], empty=advice)
        ui.rest_on.setText(model_text.weights_rest_on(ensemble) if ensemble else "")
        found = model_text.patterns(model) if ensemble else {}
        columns = [
            TableColumn("Looked for", list(found), width=200),
            TableColumn("Found", [*found.values()]),
        ]
        ui.patterns.fill(columns, keys=list(found), empty="Only Best looks for these.")

    def arrive(self) -> None:
        self.ui.table.setFocus()
