"""The model for a file with too little history: the thesis's published effects and profiles."""

import json
from functools import cache
from importlib.resources import files
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.offers.drivers import SWITCHES

from .lift.features.drivers import CHOICES, Drivers, label
from .lift.models.regression import Equation, Regression
from .loading.profiles import Profile
from .model import STARTER, Model

_HIGHEST_LIFT = 30.0
"""The starter's lift factor stays between one over this and this, having no history to bound it."""
_SHOWN_DISCOUNT = 25.0
"""In percent. The effect of the price off is shown at this discount."""


@cache
def starter_model() -> Model:
    published = json.loads((files("promotool.resources") / "starter_model.json").read_text("utf-8"))
    equations = {group: _equation(terms) for group, terms in published["lift"].items()}
    return Model(
        STARTER,
        Regression(equations),
        Drivers(dict.fromkeys(("price_off", *SWITCHES), (0.0, inf)), dict.fromkeys(CHOICES, ())),
        tuple(
            _profile(retailer, group, percentages, published["first_offset"])
            for retailer, groups in published["loading"].items()
            for group, percentages in groups.items()
        ),
        lift_limits=(1 / _HIGHEST_LIFT, _HIGHEST_LIFT),
        trained_on="Published figures for soft drinks in Dutch supermarkets (Kock 2012).",
        notes=("These are another company's effects. Import your own history and train.",),
        driver_worth=_worth(list(equations.values())[-1]),
    )


def _equation(published: dict[str, float]) -> Equation:
    coefficients = {name: b for name, b in published.items() if name != "constant"}
    terms = tuple((name, value) for name, _, value in (t.partition("=") for t in coefficients))
    return Equation(published["constant"], terms, np.array(list(coefficients.values())))


def _profile(retailer: str, group: str, percentages: list[Any], first: int) -> Profile:
    shares = np.array(percentages, float)
    used = np.flatnonzero(shares)
    shares = shares[used[0] : used[-1] + 1] / shares.sum()  # the printed rows are rounded
    return Profile(retailer, group, first + int(used[0]), shares, "starter")


def _worth(equation: Equation) -> pd.DataFrame:
    rows = []
    for (name, value), b in zip(equation.terms, equation.coefficients, strict=True):
        if name == "price_off":
            rows.append((label(name, _SHOWN_DISCOUNT), float(np.exp(b * _SHOWN_DISCOUNT))))
        elif name in ("leaflet", *SWITCHES):
            rows.append((label(name, value), float(np.exp(b))))
    return pd.DataFrame(rows, columns=["driver", "multiplier"])
