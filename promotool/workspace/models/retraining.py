"""When the model in use is due to be trained again.

New weeks reach the baselines and the forecast without training. Training learns the lifts, seasons
and loading, which one more week hardly moves.
"""

from dataclasses import dataclass

from promotool.domain.weeks import QUARTER, week_label
from promotool.domain.wording import first_few
from promotool.store.forecasts import models, training_records
from promotool.store.forecasts.training_records import TrainingRecord
from promotool.store.shoppers import shopper_fits

from ..open_file import Workspace

_NEW_WEEKS = QUARTER
"""After this many weeks of new history, a season has passed that the model has not seen."""
_RESTATED_SHARE = 0.05
"""Late weeks and small corrections stay well below this share of a retailer's rows or units."""
_PROMOTIONS_SHARE = 0.15
"""This is a share of the finished lines. A quarter adds about 0.08 to three years of them."""


@dataclass(frozen=True)
class Verdict:
    is_due: bool
    sentence: str
    """A refresh reports this: why it trained, or else when it will."""
    reason: str = ""
    """Why it is due, in words that can follow "because"."""


def verdict(workspace: Workspace) -> Verdict:
    """Decide whether a refresh should train."""
    store, history_end = workspace.store, workspace.history_end
    if history_end is None:
        return Verdict(False, "Not trained: there are no sales or shipments to learn from yet.")
    with store.reading():
        model_id = models.id_in_use(store)
        record = training_records.of_model(store, model_id)
        if not model_id:
            return _due("there was no trained model")
        if record is None:
            return _due("the model was made by an earlier version of promotool")
        if reason := _reason(workspace, model_id, record, history_end):
            return _due(reason)
    return Verdict(
        False,
        f"No training was needed: the forecast uses all the new data, and the model has learnt up "
        f"to {week_label(record.history_end)}. Refresh trains again once the history reaches "
        f"{week_label(record.history_end + _NEW_WEEKS)}.",
    )


def _due(reason: str) -> Verdict:
    return Verdict(True, f"Trained, because {reason}.", reason)


def _reason(workspace: Workspace, model_id: int, then: TrainingRecord, history_end: int) -> str:
    """Return why the model is due, or an empty text."""
    store = workspace.store
    if history_end - then.history_end >= _NEW_WEEKS:
        return f"{history_end - then.history_end} weeks of history were new to the model"
    if history_end < then.history_end:
        return "the model had learnt from weeks that are no longer in the file"
    if training_records.choices_changed_since(store, model_id):
        return "settings, exclusions, pairs or names that it learns by had changed"
    if shopper_fits.any_since(store, model_id):
        return "a shopper model had been fitted since"
    lines = training_records.finished_lines(store, history_end)
    if _differ(then.lines, lines, _PROMOTIONS_SHARE * then.lines[0]):
        return "the past promotions had changed substantially"
    now = training_records.volumes(store, then.history_end)
    restated = [
        name
        for name in sorted(now.keys() | then.volumes.keys())
        if _is_restated(then.volumes.get(name, [0, 0]), now.get(name, [0, 0]))
    ]
    return f"earlier weeks had changed substantially: {first_few(restated)}" if restated else ""


def _is_restated(then: list[float], now: list[float]) -> bool:
    return any(abs(b - a) > _RESTATED_SHARE * abs(a) for a, b in zip(then, now, strict=True))


def _differ(then: list[int], now: list[int], tolerance: float) -> bool:
    return any(abs(b - a) > tolerance for a, b in zip(then, now, strict=True))
