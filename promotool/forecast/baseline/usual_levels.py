"""What a SKU would sell at a retailer where it has no history, from what it sells elsewhere."""

from dataclasses import dataclass, field

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.serialization import stored
from promotool.history import History


@stored("usual_levels")
@dataclass(frozen=True)
class UsualLevels:
    """level = the retailer's size * the SKU's."""

    retailers: dict[str, float] = field(default_factory=dict)
    skus: dict[str, float] = field(default_factory=dict)

    def of(self, history: History) -> Floats:
        """Of each series; 0 if its retailer or its SKU sells nothing."""
        keys = zip(*(history.label(name).tolist() for name in ("retailer", "sku")), strict=True)
        return np.array([self.retailers.get(at, 0.0) * self.skus.get(sku, 0.0) for at, sku in keys])
