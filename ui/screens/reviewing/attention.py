"""The line above the grid that says what needs attention. It is there also when nothing does."""

from collections.abc import Sequence

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from promotool.domain.flags import Flag
from promotool.domain.wording import counted
from promotool.workspace.promotions import reasons
from promotool.workspace.promotions.reasons import Reason
from promotool.workspace.promotions.review import PromotionPlan, SkuPlan

from ... import theme
from ...tags import tag_size
from ...theme import Tone
from ...widgets.tag import TagRow

Tag = tuple[str, Tone, str]

_ALL_CLEAR: Tag = ("No flags", "good", "")


class AttentionLine(TagRow):
    """A tag for each reason. If there is room, the first is given in full; if not, on hover."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._reasons: Sequence[Reason] = ()

    @property
    def text(self) -> str:
        """Return all the reasons in full."""
        return reasons.in_full(self._reasons)

    def show_reasons(self, found: Sequence[Reason]) -> None:
        self._reasons = sorted(found, key=lambda reason: not reason.is_pressing)
        self.setAccessibleName(self.text)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        tags = [_tag(reason.words, [reason]) for reason in self._reasons] or [_ALL_CLEAR]
        ways = [tags]
        if self._reasons and (first := self._reasons[0]).is_pressing:
            ways.insert(0, [_tag(first.text, [first]), *tags[1:]])
        for kept in range(len(tags) - 1, 0, -1):
            rest = self._reasons[kept:]
            ways.append([*tags[:kept], _tag(f"{len(rest)} more", rest)])
        self.say(next(filter(self._has_room_for, ways), ways[-1]))

    def _has_room_for(self, tags: Sequence[Tag]) -> bool:
        widths = (tag_size(self.fontMetrics(), text).width() + theme.GAP for text, *_ in tags)
        return sum(widths) <= self.width()


def _tag(words: str, own: Sequence[Reason]) -> Tag:
    tip = "\n".join(reason.text for reason in own)
    return (f"▲ {words}", "warning", tip) if own[0].is_pressing else (words, "plain", tip)


def elsewhere(flags: Sequence[Flag]) -> list[Reason]:
    """Return a remark on the flags of the promotion's other SKUs, if there are any."""
    words = f"Flags on {counted(len({flag.sku for flag in flags}), 'other SKU')}"
    return [Reason(words, f"{words}: {reasons.in_full(reasons.of_flags(flags))}")] if flags else []


def caveats(plan: PromotionPlan, skus: Sequence[SkuPlan]) -> list[Reason]:
    """Return what a reader of these SKUs' figures must know."""
    found, status = [], plan.promotion.status
    if plan.conversion.caveat:
        found.append(Reason("In units as imported", plan.conversion.caveat, True))
    if status != "Final":
        text = f"This promotion is {status}, so the ERP figures leave it out."
        found.append(Reason(f"{status}: not in the ERP figures", text))
    if any(edit.stale for sku in skus for edit in sku.edits.values()):
        text = "Its drivers or dates changed after the edits marked ! were made."
        found.append(Reason("! marks an older edit", text))
    if any(plan.is_overridden(sku) for sku in skus):
        text = "The demand plan has typed totals in these weeks, and the ERP gets those."
        found.append(Reason("Typed over in the demand plan", text, True))
    return found
