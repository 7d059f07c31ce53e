"""What each driver is worth to the model in use."""

from ... import formats, forms
from ...document.navigation import Place
from ...tables.columns import TableColumn, figures
from ..screen import Screen


class DriversTab(Screen):
    ui: "forms.parts.ModelsDriversForm"

    def present(self, place: Place) -> None:
        model = self.document.workspace.forecaster.model
        self.ui.notes.say(" ".join(model.notes) if model.is_starter else "", "info")
        worth = model.driver_worth.reindex(columns=["driver", "multiplier"])
        worth = worth.sort_values("multiplier", ascending=False, kind="stable")
        drivers, multipliers = worth["driver"].tolist(), worth["multiplier"].to_numpy(float)
        columns = [
            TableColumn("Driver", drivers),
            figures("Multiplier", multipliers, lambda factor: f"× {formats.factor(factor)}"),
            figures("Volume", multipliers - 1, lambda gain: f"{formats.signed(100 * gain)}%"),
        ]
        advice = "No driver varies in the history. Import promotions with their drivers, and train."
        self.ui.table.fill(columns, keys=drivers, empty=advice)
        self.ui.chart.draw(drivers, multipliers)

    def arrive(self) -> None:
        self.ui.table.setFocus()
