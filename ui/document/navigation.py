"""Where the planner is in the window, and has been."""

from dataclasses import dataclass

SIDEBAR = {
    "demand_plan": "Demand plan",
    "overview": "Promotions",
    "calendar": "Calendar",
    "exports": "Exports",
    "accuracy": "Accuracy",
    "results": "Results",
    "models": "Models",
    "data": "Data",
    "change_log": "Change log",
    "shoppers": "Shoppers",
    "data_check": "Data check",
}
_NUMBERED = [screen for screen in SIDEBAR if screen != "results"]
KEYS = {screen: f"Ctrl+{digit}" for digit, screen in enumerate(_NUMBERED)} | {"results": "Ctrl+L"}
"""The key that leads to each place in the side bar. There are only ten digits."""
UNDER_CALENDAR = {"budgets": "Budgets", "calendar_proposal": "Proposal"}


@dataclass(frozen=True)
class Place:
    screen: str
    """The name of a module in `screens`."""
    promo_id: str = ""
    sku: str = ""
    retailer: str = ""
    week: int | None = None

    @property
    def is_narrowed(self) -> bool:
        """Whether the place asks a screen of many SKUs or retailers to show just one."""
        return not self.promo_id and bool(self.sku or self.retailer)

    @property
    def section(self) -> str:
        if self.screen in UNDER_CALENDAR:
            return "calendar"
        return self.screen if self.screen in SIDEBAR else "overview"

    def trail(self) -> list[tuple[str, "Place"]]:
        """Return the breadcrumbs that lead here, each as its label and its place."""
        crumbs = [(SIDEBAR[self.section], Place(self.section))]
        if self.screen in UNDER_CALENDAR:
            crumbs.append((UNDER_CALENDAR[self.screen], self))
        if self.promo_id:
            crumbs.append((self.promo_id, Place("promotion", self.promo_id)))
        if self.sku and self.promo_id:
            crumbs.append((self.sku, self))
        return crumbs


OVERVIEW = Place("overview")
START = Place("start")


class PlaceHistory:
    """The places that Back and Forward lead to, as in a browser."""

    def __init__(self, first: Place) -> None:
        self.current = first
        self.behind: list[Place] = []
        self.ahead: list[Place] = []

    def visit(self, place: Place) -> None:
        if place != self.current:
            self.behind.append(self.current)
            self.ahead.clear()
            self.current = place

    def back(self) -> None:
        self._step(self.behind, self.ahead)

    def forward(self) -> None:
        self._step(self.ahead, self.behind)

    def _step(self, source: list[Place], target: list[Place]) -> None:
        if source:
            target.append(self.current)
            self.current = source.pop()
