"""Everything the shopper models are told, as frames."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from promotool.domain.schema import UNCATEGORISED

from .category import Floats, Panel
from .households import Households, households_in


@dataclass(frozen=True, eq=False)
class PanelData:
    """The panel import kinds, with their columns. Optional columns and whole frames may be absent.

    Dates and weeks are the integers of `domain.weeks`, and a blank is NaN or None. Keep the object
    between calls and leave its frames alone: each category is turned into arrays only once.
    """

    choices: pd.DataFrame = field(default_factory=pd.DataFrame)
    trips: pd.DataFrame = field(default_factory=pd.DataFrame)
    purchases: pd.DataFrame = field(default_factory=pd.DataFrame)
    shelf: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The shelf. A row with a `week` holds for that week, and one with a `date` until the next."""
    households: pd.DataFrame = field(default_factory=pd.DataFrame)
    products: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The SKUs, with category, brand, variant (`sub_brand`) and size (`content`, `pack_size`)."""
    events: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The planner's events: name and week."""
    prepared: dict[str, Panel] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def coded_choices(self) -> pd.DataFrame:
        """The choices with the SKU as a categorical, so that millions of texts are hashed once."""
        if self.choices.empty:
            return self.choices
        codes, skus = pd.factorize(self.choices["sku"])
        return self.choices.assign(sku=pd.Categorical.from_codes(codes, skus, validate=False))

    @cached_property
    def category_of(self) -> dict[str, str]:
        """The category of every SKU that households chose from."""
        named = {}
        if "category" in self.products:
            named = self.products.set_index("sku")["category"].dropna().to_dict()
        frames = (frame for frame in (self.coded_choices, self.purchases) if len(frame))
        skus = {sku for frame in frames for sku in frame["sku"].unique()}
        return {sku: named.get(sku) or UNCATEGORISED for sku in sorted(skus)}

    @cached_property
    def first_seen(self) -> pd.Series:
        """The day of each household's first purchase."""
        return self.purchases.groupby("household")["date"].min()

    @cached_property
    def everyone(self) -> Households:
        return households_in(self.choices, self.purchases, self.trips, self.households)


def numbers(frame: pd.DataFrame, column: str, blank: float = np.nan) -> Floats:
    """Return an optional column as numbers, with `blank` where it is empty or absent."""
    if column not in frame:
        return np.full(len(frame), blank)
    return np.asarray(frame[column].to_numpy(dtype=float, na_value=blank))
