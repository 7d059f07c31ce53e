"""The lift models that can be trained, by the names that commands and files know them by."""

from collections.abc import Callable
from dataclasses import dataclass

from ...domain.errors import InputError
from ...domain.progress import Progress
from .best import Best
from .cases import Examples, Lift
from .learners import Network, SupportVectors, Tree
from .regression import Regression


@dataclass(frozen=True)
class Method:
    label: str
    fit: Callable[[Examples, Progress], Lift]
    follows_thesis: bool = True
    """It stands on the thesis's baseline, without season or long-run level."""


DEFAULT = "best"

METHODS = {
    DEFAULT: Method("Best (regression and boosted trees)", Best.fit, follows_thesis=False),
    "regression": Method("Regression", Regression.fit),
    "tree": Method("Regression tree", Tree.fit),
    "network": Method("Neural network", Network.fit),
    "svm": Method("Support vector machine", SupportVectors.fit),
}

MODELS = {name: method.label for name, method in METHODS.items()}


def check_name(name: str) -> None:
    if name not in METHODS:
        raise InputError(f"There is no model called {name}. Choose from {', '.join(METHODS)}.")
