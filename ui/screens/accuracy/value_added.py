"""The key figure that says whether a person's forecast beat the model's."""

from promotool.domain.wording import counted
from promotool.workspace.accuracy.scoring import ValueAdded

from ... import formats
from ...theme import Tone
from ...widgets.key_figures import Figure
from ...wording import accuracy_text

_VERDICTS: dict[int, tuple[str, Tone]] = {
    1: ("▲ Better", "good"),
    0: ("Level", "plain"),
    -1: ("▼ Worse", "error"),
}


def value_added(caption: str, score: ValueAdded | None, noun: str, sentence: str) -> Figure:
    """`noun` names what the score counts, and the `sentence` says it all on hover."""
    if score is None:
        return Figure(caption, "", "none to judge", tip=sentence)
    return Figure(
        f"{caption}, on {counted(score.lines, noun)}",
        accuracy_text.points(score.person - score.model),
        f"{formats.percent(score.person)} against the model's {formats.percent(score.model)}",
        *_VERDICTS[score.lead],
        tip=sentence,
    )
