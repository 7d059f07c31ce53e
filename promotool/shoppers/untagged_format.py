"""Fits as promo files of format 2 hold them: JSON without tags. Only ever read."""

import json
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.stored_models.serialization import record

from .interface import CategoryFit


def is_untagged(text: str) -> bool:
    return text.startswith('{"model"')


def fields_of(text: str) -> dict[str, Any]:
    """Return a fit's fields by their stored names."""
    fit = json.loads(text)
    return dict(
        fit,
        trained={category: _trained(plain) for category, plain in fit["trained"].items()},
        tables={title: pd.DataFrame(columns) for title, columns in fit["tables"].items()},
        tracking=pd.DataFrame(fit["tracking"]),
    )


def _trained(plain: dict[str, Any]) -> CategoryFit:
    content = {
        stage: plain[stage] and record("logit_estimate", plain[stage])
        for stage in ("choice", "timing")
    }
    if demand := plain.get("demand"):
        incidence = demand.pop("incidence")
        incidence = incidence and record("purchase_incidence", _arrays(incidence))
        content["demand"] = record("household_demand", _arrays(demand) | {"incidence": incidence})
    trained: CategoryFit = record("category_fit", content | {"arrays": _arrays(plain["arrays"])})
    return trained


def _arrays(lists: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array(values) for name, values in lists.items()}
