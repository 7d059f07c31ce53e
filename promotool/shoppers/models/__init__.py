"""The models by name."""

from ...domain.errors import InputError
from ..trained import Model
from . import agents, agents_study, loyalty, loyalty_study, nested, plain, shares, shares_study

_MODELS = {
    "logit": Model("Logit", plain.train, plain.predict),
    "loyalty": Model("Logit with loyalty", loyalty.train, loyalty.predict, loyalty_study.study),
    "nested": Model("When and what to buy", nested.train, loyalty.predict, loyalty_study.study),
    "shares": Model("Brand share network", shares.train, shares.predict, shares_study.study),
    "agents": Model("Household agents", agents.train, agents.predict, agents_study.study),
}
MODELS = {name: model.label for name, model in _MODELS.items()}


def model_named(name: str) -> Model:
    if name not in _MODELS:
        raise InputError(f"There is no shopper model {name}. Choose from {', '.join(MODELS)}.")
    return _MODELS[name]
