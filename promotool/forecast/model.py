"""A trained model: all that a forecast needs beside the planning data, as plain data."""

from dataclasses import dataclass, field

import pandas as pd

from promotool.domain.arrays import Floats, frame
from promotool.domain.planning import complete
from promotool.domain.stored_models import serialization
from promotool.domain.stored_models.serialization import stored
from promotool.history import History

from . import earlier_formats  # noqa: F401 - importing it lets `from_json` read them
from .baseline.baselines import Disturbance
from .baseline.method import BaselineMethod
from .baseline.thesis import ThesisBaseline
from .calendar.holidays import Holidays
from .errors.intervals import Intervals
from .errors.net_ranges import Share
from .errors.replay_scores import ReplayScores
from .errors.replayed import ReplayedForecasts
from .lift.cannibalization import Cannibalization, Pairs, choices
from .lift.dip import Dip
from .lift.features.cases import Features, Lift
from .lift.features.drivers import Drivers
from .lift.lift_model import LiftModel
from .lift.models.diagnostics import Diagnostics
from .lift.models.methods import MODELS
from .lift.sisters import Sisters
from .lift.usual_uplifts import UsualUplifts
from .loading.profiles import Loading, Profile
from .shipments.direct.model import DirectModel
from .shipments.gaps import GapResponse

STARTER = "starter"


@stored("model", without=("stock_rule",), retired=("stock_rule",))
@dataclass(frozen=True)
class Model:
    name: str
    """A key of `MODELS`, or "starter" while the lift is the thesis's."""
    lift: Lift
    drivers: Drivers
    profiles: tuple[Profile, ...]
    lift_limits: tuple[float, float]
    """The lowest and highest lift factor that the history supports."""
    correction: float = 1.0
    """The exponent of a fitted logarithm is a median; this factor makes it a mean."""
    baseline_rule: BaselineMethod = field(default_factory=ThesisBaseline)
    holidays: Holidays = field(default_factory=Holidays)
    pairs: Pairs = field(default_factory=Pairs)
    ranges: Intervals = field(default_factory=Intervals)
    trained_on: str = ""
    notes: tuple[str, ...] = ()
    driver_worth: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A table of driver (in words) and multiplier: the volume with it over the volume without."""
    diagnostics: tuple[Diagnostics, ...] = ()
    """The checks of the thesis's regression on the same cases, whichever lift model is in use."""
    stock_rule: None = None
    """This is unused, and keeps its place for programs that were written for format 9."""
    learns_from_last_visit: bool = False
    """An in-out article that comes back is scaled by what it sold before."""
    dip: Dip = field(default_factory=Dip)
    direct: DirectModel | None = None
    """The direct forecast of shipments, or None if the replay gave it no weight."""
    gap_response: GapResponse = field(default_factory=GapResponse)
    replay: ReplayScores | None = None
    """The replay's scores, or None without shipments or with too short a history."""
    replayed: ReplayedForecasts | None = None
    """What it forecast for the last year's weeks before it saw them, or None without such weeks."""
    taken: dict[str, Share] = field(default_factory=dict)
    """By category, the share of the extra volume that sisters lose. "" is any other category."""
    usual_uplifts: UsualUplifts = field(default_factory=UsualUplifts)

    @property
    def is_starter(self) -> bool:
        return self.name == STARTER

    @property
    def label(self) -> str:
        return "Starter model" if self.is_starter else MODELS[self.name]

    @property
    def discount_range(self) -> tuple[float, float] | None:
        """The lowest and highest price off in training, in percent; None if there was none."""
        low, high = self.drivers.numbers["price_off"]
        return None if self.is_starter or high == 0 else (low, high)

    def lift_factor(self, cases: Features) -> Floats:
        """Return each case's lift factor, within the `lift_limits`."""
        return self.lift_model.factor(cases)

    @property
    def lift_model(self) -> LiftModel:
        """The parts that say what a promotion does on the shop floor."""
        return LiftModel(
            self.lift,
            self.drivers,
            self.holidays,
            self.lift_limits,
            self.correction,
            self.dip,
            self.ranges.lift_error,
            self.learns_from_last_visit,
            self.is_starter,
        )

    def sisters_in(self, history: History) -> Sisters:
        """Return the model's view of which SKUs lose to which in this history."""
        return Sisters(history, self.taken, self.usual_uplifts, self.pairs, self.profiles)

    def disturbance(self, cannibalization: Cannibalization) -> Disturbance:
        """Return what the promotions of a history do to its normal days."""
        history = cannibalization.history
        factors = self.dip.past_factors(history, self.usual_uplifts, cannibalization.past_factors())
        return Disturbance(factors, self.sisters_in(history).taken())

    def sisters(self) -> pd.DataFrame:
        """Return a table of retailer, category, sku and weight: its usual weekly consumer units.

        A line's `sisters` are lost by the other SKUs of its retailer and category, by weight.
        """
        names = ("retailer", "category", "sku", "weight")
        return frame({name: getattr(self.usual_uplifts, name) for name in names})

    def loading_profiles(self, typed: pd.DataFrame | None = None) -> pd.DataFrame:
        """Return a table of retailer, loading_group ("" for all), offset, share, cases, origin.

        The origin is fitted, starter, or typed for one from `typed` (`PlanningData.loading`).
        """
        return Loading(self.profiles, complete("loading", typed)).table()

    def cannibalization(self, chosen: pd.DataFrame | None = None) -> pd.DataFrame:
        """Return a table of retailer, source, victim, alone, together, evidence, origin, applied.

        `alone` and `together` are factors, and `evidence` is in standard errors. The origin is
        suggested, or declared in `chosen` (`PlanningData.pairs`). A pair that was declared after
        training has no factors, and applies from the next training.
        """
        return self.pairs.table(choices(complete("pairs", chosen)))

    def to_json(self) -> str:
        return serialization.dump(self)

    @classmethod
    def from_json(cls, text: str) -> "Model":
        return serialization.load(text, cls, "model", "Train again to replace it.")
