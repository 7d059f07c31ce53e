"""The lift models that can be trained, by the names that commands and files know them by."""

from collections.abc import Callable
from dataclasses import dataclass

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ...baseline.best import BestBaseline
from ...baseline.method import BaselineMethod
from ...baseline.thesis import ThesisBaseline
from ..features.cases import Examples, Lift
from .challengers import Network, SupportVectors, Tree
from .ensemble import Ensemble
from .regression import Regression


@dataclass(frozen=True)
class Method:
    label: str
    fit: Callable[[Examples, Progress], Lift]
    summary: str
    baseline: type[BaselineMethod] = ThesisBaseline


DEFAULT = "best"

METHODS = {
    DEFAULT: Method(
        "Best (regression and trees)",
        Ensemble.fit,
        "Recommended. It mixes a few methods, each by how well it forecast your own later weeks.",
        BestBaseline,
    ),
    "regression": Method(
        "Regression",
        Regression.fit,
        "The method of Kock (2012): one fixed effect for each driver. Quick to train.",
    ),
    "tree": Method(
        "Regression tree",
        Tree.fit,
        "Sorts promotions into alike groups, and forecasts each group's average.",
    ),
    "network": Method(
        "Neural network",
        Network.fit,
        "Can learn how drivers strengthen each other, but needs a long history.",
    ),
    "svm": Method(
        "Support vector machine",
        SupportVectors.fit,
        "Forecasts from the past promotions that are most alike.",
    ),
}

MODELS = {name: method.label for name, method in METHODS.items()}


def check_name(name: str) -> None:
    if name not in METHODS:
        raise InputError(f"There is no model called '{name}'. Choose from {', '.join(METHODS)}.")
