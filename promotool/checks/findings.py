"""What the data check reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto

from promotool.domain.planning import EVERY
from promotool.domain.weeks import week_label


class Fault(StrEnum):
    """The kinds of finding. Scripts rely on these names."""

    WEEKS_SHIFTED = auto()
    UNIT_CHANGE = auto()
    UNEXPLAINED_PEAK = auto()
    PROMOTION_WITHOUT_LIFT = auto()
    STOCK_OUT = auto()
    STOPPED = auto()
    PART_WEEK = auto()
    STRAY_WEEK = auto()
    MISSING_WEEKS = auto()
    STRANDED_EXPORT = auto()
    DOUBLED_WEEK = auto()


TITLES = {
    Fault.WEEKS_SHIFTED: "Weeks dated wrongly",
    Fault.UNIT_CHANGE: "Change of unit",
    Fault.UNEXPLAINED_PEAK: "Unexplained peak",
    Fault.PROMOTION_WITHOUT_LIFT: "Promotion without lift",
    Fault.STOCK_OUT: "Out of stock",
    Fault.STOPPED: "Stopped",
    Fault.PART_WEEK: "Part of a week",
    Fault.DOUBLED_WEEK: "Doubled week",
    Fault.STRAY_WEEK: "Stray date",
    Fault.MISSING_WEEKS: "Missing weeks",
    Fault.STRANDED_EXPORT: "Left in the ERP",
}


@dataclass(frozen=True)
class Finding:
    kind: Fault
    history: str
    """Where the fault was seen: "sales", "shipments" or "exports"."""
    retailer: str
    sku: str
    """The retailer or the SKU is `EVERY` when the finding is about several."""
    weeks: range
    volume: float
    """The units at stake."""
    message: str
    usual: float | None = None
    """The weekly volume that was to be expected."""
    promo_id: str = ""
    """The Draft that seems to have run, or the promotion that seems not to have."""
    shop_floor: range | None = None
    """The weeks in which, by the volumes, a promotion did run."""
    shift: int = 0
    """The weeks by which to move the volumes; later is positive."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """The factor that brings each SKU's volumes back to the earlier unit."""
    example: str = ""
    """The SKU in which a finding about a whole retailer shows best."""
    members: tuple["Finding", ...] = ()
    """The similar findings that this one sums up, the largest first."""

    @property
    def scope(self) -> str:
        """The SKU, or what stands in its place in a finding about more than one."""
        return self.sku or ("Several SKUs" if self.members else f"All {self.history}")

    @property
    def parts(self) -> tuple["Finding", ...]:
        """The findings that this one sums up, or else itself. Each is about one retailer."""
        return self.members or (self,)


def period(weeks: range) -> str:
    first, last = week_label(weeks[0]), week_label(weeks[-1])
    return first if first == last else f"{first} to {last}"


def series_name(retailer: str, sku: str) -> str:
    return retailer if sku == EVERY else f"{sku} at {retailer}"


def amount(units: float) -> str:
    return f"{units:,.0f}" if abs(units) >= 10 else f"{units:.2g}"
