"""One thing that needs a person, and the volume that depends on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from math import isnan


class NeedKind(Enum):
    PROMOTION = auto()
    CONFLICT = auto()
    FINDING = auto()


@dataclass(frozen=True)
class Need:
    kind: NeedKind
    title: str
    words: str
    """The reason in a few words."""
    text: str
    """All its reasons in full."""
    at_stake: float
    """The volume that depends on it, which is NaN if that is unknown."""
    retailer: str = ""
    week: int | None = None
    promo_id: str = ""
    sku: str = ""
    history: str = ""
    """Where a finding was seen, since sales and shipments may have the same fault."""


def ranked(needs: Iterable[Need]) -> list[Need]:
    """Return the needs by their volume at stake, with those last for which that is unknown."""
    return sorted(needs, key=lambda one: 1 if isnan(one.at_stake) else -one.at_stake)
