"""How the model in use forecast the last year's shipments, Monday after Monday."""

from math import nan

from promotool.forecast import Model
from promotool.forecast.errors.replay_scores import ReplayScore

from ... import formats, forms
from ...document.navigation import Place
from ...tables.columns import TableColumn, figures
from ...wording import replay_text
from ..screen import Screen

_NO_REPLAY = "This model has no replay. Import at least 39 weeks of shipments, and train (Ctrl+T)."


class ReplayScreen(Screen):
    ui: "forms.parts.ModelsReplayForm"

    def present(self, place: Place) -> None:
        ui, model = self.ui, self.document.workspace.forecaster.model
        replay = model.replay
        scores = replay.scores if replay else ()
        spans = [replay_text.span(score) for score in scores]
        wins = [score.beats_the_mean for score in scores]
        columns = [
            TableColumn("Shipments", spans, width=170),
            figures("Error", [score.wape for score in scores], _percent, 66),
            figures("Half-year mean", [score.wape_of_the_mean for score in scores], _percent, 116),
            TableColumn(
                "Better",
                ["✓ Model" if won else "▲ The mean" for won in wins],
                colours=["good" if won else "warning" for won in wins],
            ),
            figures("Bias", [score.bias for score in scores], _signed_percent, 66),
            figures("Direct", [_weight(model, score) for score in scores], formats.percent, 62),
        ]
        ui.table.fill(columns, keys=spans, empty=_NO_REPLAY)
        for part in (ui.verdict, ui.chart, ui.method, ui.gaps):
            part.setVisible(replay is not None)
        if replay:
            ui.verdict.setText(replay_text.verdict(replay))
            ui.chart.draw(scores)
            ui.method.setText(replay_text.method(replay))
            ui.gaps.setText(replay_text.gaps(model))

    def arrive(self) -> None:
        self.ui.table.setFocus()


def _weight(model: Model, score: ReplayScore) -> float:
    if score.first < score.last:
        return nan
    return model.direct.weights[score.first - 1] if model.direct else 0.0


def _percent(fraction: float) -> str:
    return f"{formats.number(100 * fraction, 1)}%"


def _signed_percent(fraction: float) -> str:
    return f"{formats.signed(100 * fraction, 1)}%"
