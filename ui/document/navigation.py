"""Where the planner is in the window, and has been."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    screen: str
    """The name of a module in `screens`, such as `calendar` or `models.replay`."""
    promo_id: str = ""
    sku: str = ""
    retailer: str = ""
    week: int | None = None
    kind: str = ""
    """Which of its places a screen with several is to show, such as the kind of record."""
    view: str = ""
    """What a screen is to show first, so that a key figure leads to its own source."""

    @property
    def is_narrowed(self) -> bool:
        """Whether the place asks a screen of many SKUs or retailers to show just a part."""
        return not self.promo_id and bool(self.sku or self.retailer or self.week or self.view)

    @property
    def section(self) -> str:
        """The screen in the side bar under which the place lies."""
        if inner := INNER_PLACES.get(Place(self.screen, kind=self.kind)):
            return inner.section
        return self.screen if self.screen in SIDEBAR else "overview"

    def trail(self) -> list[tuple[str, "Place"]]:
        """Return the places that lead here, ending with this one, each with its name."""
        inner = INNER_PLACES.get(Place(self.screen, kind=self.kind))
        section = "overview" if self.promo_id else self.section
        crumbs = [(SIDEBAR[section].title, Place(section))]
        if self.promo_id:
            crumbs.append((self.promo_id, Place("promotion", self.promo_id)))
        if inner:
            crumbs.append((inner.title, self))
        elif self.sku and self.promo_id:
            crumbs.append((self.sku, self))
        return crumbs


@dataclass(frozen=True)
class Entry:
    """A line of the side bar."""

    title: str
    icon: str
    keys: str
    group: str = ""


@dataclass(frozen=True)
class InnerPlace:
    """A place that is reached from a screen of the side bar, or by Go to."""

    title: str
    section: str
    keys: str = ""


def records_of(kind: str) -> Place:
    return Place("data.records", kind=kind)


SHOPPER_MODEL = Place("shoppers", kind="model")
SIDEBAR = {
    "this_week": Entry("This week", "house", "Ctrl+H"),
    "overview": Entry("Promotions", "tag", "Ctrl+1", "Plan"),
    "calendar": Entry("Calendar", "calendar-days", "Ctrl+2", "Plan"),
    "demand_plan": Entry("Demand plan", "table-2", "Ctrl+0", "Plan"),
    "exports": Entry("Exports", "send", "Ctrl+3", "Plan"),
    "results": Entry("Results", "chart-column", "Ctrl+L", "Look back"),
    "accuracy": Entry("Accuracy", "target", "Ctrl+4", "Look back"),
    "shoppers": Entry("Shoppers", "shopping-basket", "Ctrl+8", "Look back"),
    "data": Entry("Data", "database", "Ctrl+6", "Set up"),
    "models": Entry("Models", "sliders-horizontal", "Ctrl+5", "Set up"),
}
INNER_PLACES = {
    Place("budgets"): InnerPlace("Budgets", "calendar"),
    Place("calendar_proposal"): InnerPlace("Proposal", "calendar"),
    Place("data_check"): InnerPlace("Data check", "data", "Ctrl+9"),
    Place("change_log"): InnerPlace("Change log", "data", "Ctrl+7"),
    records_of("products"): InnerPlace("Products", "data"),
    records_of("retailers"): InnerPlace("Retailers", "data"),
    records_of("preloads"): InnerPlace("Pre-loading orders", "data"),
    records_of("listings"): InnerPlace("Listings", "data"),
    records_of("adjustments"): InnerPlace("Adjustments", "data"),
    records_of("exclusions"): InnerPlace("Excluded weeks", "data"),
    records_of("targets"): InnerPlace("Targets", "data"),
    records_of("prices"): InnerPlace("Prices", "data"),
    records_of("components"): InnerPlace("Components", "data"),
    records_of("events"): InnerPlace("Events", "data"),
    Place("data.corrections"): InnerPlace("Corrections", "data"),
    Place("data.settings"): InnerPlace("Settings", "data"),
    SHOPPER_MODEL: InnerPlace("Model details", "shoppers"),
    Place("models.loading"): InnerPlace("Loading profiles", "models"),
    Place("models.pairs"): InnerPlace("Cannibalization", "models"),
    Place("models.replay"): InnerPlace("Replay", "models"),
    Place("models.backtest"): InnerPlace("Backtest", "models"),
    Place("models.weights"): InnerPlace("Weights", "models"),
    Place("models.diagnostics"): InnerPlace("Diagnostics", "models"),
}
PLACES: dict[Place, Entry | InnerPlace] = {
    **{Place(screen): entry for screen, entry in SIDEBAR.items()},
    **INNER_PLACES,
}

COMING_WEEKS = Place("demand_plan", view="coming_weeks")
THE_YEAR = Place("demand_plan", view="year")
LATEST_ACCURACY = Place("accuracy", view="latest")
THIS_WEEK = Place("this_week")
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
