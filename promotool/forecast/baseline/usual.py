"""What is usual for a retailer and for a SKU, for the series that have no past of their own."""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats, filled
from promotool.domain.planning import EVERY, SERIES
from promotool.domain.stored_models.serialization import stored
from promotool.history import History


@stored("usual_levels")
@dataclass(frozen=True)
class UsualLevels:
    """A series' usual level is its retailer's size times its SKU's."""

    retailers: dict[str, float] = field(default_factory=dict)
    skus: dict[str, float] = field(default_factory=dict)

    def of(self, history: History) -> Floats:
        """Return each series' usual level; 0 if its retailer or its SKU sells nothing."""
        keys = zip(*(history.label(name).tolist() for name in SERIES), strict=True)
        return np.array([self.retailers.get(at, 0.0) * self.skus.get(sku, 0.0) for at, sku in keys])


@stored("usual_ratios", retired=("case_pack", "spread"))
@dataclass(frozen=True)
class UsualRatios:
    """The usual shipped per sold is exp(the retailer's term + the SKU's), over any case pack."""

    retailers: dict[str, tuple[float, bool]] = field(default_factory=dict)
    """Each retailer's term, and whether it was taken to order cases. "" is for any other."""
    skus: dict[str, float] = field(default_factory=dict)

    def of(self, history: History) -> Floats:
        """Return each series' usual ratio; NaN if neither training nor a case pack tells."""
        other, in_cases = self.retailers.get(EVERY, (np.nan,))[0], history.in_cases
        retailers = zip(history.label("retailer").tolist(), in_cases.tolist(), strict=True)
        terms = [self.retailers.get(name, (other, now)) for name, now in retailers]
        term, was_in_cases = np.array(terms, float).reshape(-1, 2).T
        if not history.data.settings.shipment_unit:
            in_cases = was_in_cases > 0
        # The planner may have set another unit since, which does not change what was observed.
        term += (in_cases - was_in_cases) * np.log(history.catalogue.usual_case_pack)
        skus = (history.model_label(name).tolist() for name in ("sku", "reference_sku"))
        term += [
            self.skus.get(own, self.skus.get(like, 0.0)) for own, like in zip(*skus, strict=True)
        ]
        pack = np.where(in_cases, history.case_pack, 1.0)
        return np.where(pack > 1, np.exp(filled(term)) / pack, np.exp(term))
