"""The models by name."""

from functools import partial

from promotool.domain.errors import InputError

from ..interface import Pooled, ShopperModel, predict_demand
from . import (
    agents,
    agents_study,
    controls,
    factorization,
    loyalty,
    loyalty_study,
    mixed,
    nested,
    plain_logit,
    poisson,
    shares,
    shares_study,
)


def _of_demand(label: str, train: Pooled) -> ShopperModel:
    return ShopperModel(label, train, predict_demand)


_MODELS = {
    "logit": ShopperModel("Logit", plain_logit.train, plain_logit.predict),
    "loyalty": ShopperModel(
        "Logit with loyalty", loyalty.train, loyalty.predict, loyalty_study.study
    ),
    "nested": ShopperModel(
        "When and what to buy", nested.train, loyalty.predict, loyalty_study.study
    ),
    "shares": ShopperModel("Brand share network", shares.train, shares.predict, shares_study.study),
    "agents": ShopperModel("Household agents", agents.train, agents.predict, agents_study.study),
    "mixed": ShopperModel("Mixed logit", mixed.train, mixed.predict),
    "logit_demographics": _of_demand(
        "Logit with demographics", Pooled(partial(controls.with_demographics, nested=False))
    ),
    "nested_demographics": _of_demand(
        "Nested logit with demographics", Pooled(partial(controls.with_demographics, nested=True))
    ),
    "poisson": _of_demand("Poisson factorization", Pooled(poisson.prepare, all_at_once=True)),
    "logit_poisson": _of_demand(
        "Logit with Poisson controls", Pooled(partial(controls.with_poisson, nested=False))
    ),
    "nested_poisson": _of_demand(
        "Nested logit with Poisson controls", Pooled(partial(controls.with_poisson, nested=True))
    ),
    "factorization": _of_demand(
        "Nested factorization", Pooled(factorization.prepare, all_at_once=True)
    ),
}
MODELS = {name: model.label for name, model in _MODELS.items()}
SEEDED = [name for name, model in _MODELS.items() if isinstance(model.train, Pooled)]
"""The models whose fit depends on a seed."""


def model_named(name: str) -> ShopperModel:
    if name not in _MODELS:
        raise InputError(f"There is no shopper model {name}. Choose from {', '.join(MODELS)}.")
    return _MODELS[name]
