"""The thesis's three challengers, on the regression's rows: tree, neural network and SVM."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from promotool.domain.arrays import Floats
from promotool.domain.progress import Progress
from promotool.domain.stored_models.serialization import stored

from ..features.cases import Examples, Features
from ..features.terms import DISCOUNT, Term, design, thesis_terms
from .trees import Forest

_DISCOUNT_GRID = np.linspace(0, 100, 21)
"""In percent of the range of discounts in training: where a model's curve is worked out."""
_ROWS_AT_ONCE = 2000  # Limits the memory of a forecast.
_MOST_CASES = {"tree": 20_000, "network": 10_000, "svm": 2000}
"""Each learns from a sample of at most so many cases. The SVM's time grows with their square."""


@stored("scaled_inputs")
@dataclass(frozen=True)
class Inputs:
    """The terms, each scaled to its range in training. The discount is the first."""

    terms: tuple[Term, ...]
    low: Floats
    span: Floats

    @classmethod
    def of(cls, examples: Examples) -> "Inputs":
        terms = (DISCOUNT, *(term for term in thesis_terms(examples) if term != DISCOUNT))
        x = design(examples.features, terms)
        return cls(terms, x.min(axis=0), np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), np.inf))

    def matrix(self, features: Features) -> Floats:
        return ((design(features, self.terms) - self.low) / self.span).clip(0, 1)

    def rising(self, features: Features, curve: Callable[[Floats, Floats], Floats]) -> Floats:
        """Return the highest log lift at any discount up to each row's, so deeper is never worse.

        `curve` maps rows without their discount, and a grid of discounts, to rows by grid.
        """
        grid = _DISCOUNT_GRID / 100
        x = self.matrix(features)
        log_lift = np.empty(len(x))
        for start in range(0, len(x), _ROWS_AT_ONCE):
            part = x[start : start + _ROWS_AT_ONCE]
            envelope = np.maximum.accumulate(curve(part[:, 1:], grid), axis=1)
            nearness = (1 - np.abs(part[:, :1] - grid) * (len(grid) - 1)).clip(min=0)
            log_lift[start : start + _ROWS_AT_ONCE] = (envelope * nearness).sum(axis=1)
        return log_lift


@stored("tree")
@dataclass(frozen=True)
class Tree:
    inputs: Inputs
    tree: Forest

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Tree":
        from sklearn.tree import DecisionTreeRegressor

        examples = examples.sample(_MOST_CASES["tree"])
        inputs = Inputs.of(examples)
        progress(0.5)
        tree = DecisionTreeRegressor(
            max_depth=8,
            min_samples_leaf=max(8, len(examples) // 200),
            monotonic_cst=[int(term == DISCOUNT) for term in inputs.terms],
            random_state=0,
        ).fit(inputs.matrix(examples.features), examples.log_lift)
        return cls(inputs, Forest.of_mean([tree]))

    def predict(self, features: Features) -> Floats:
        return self.tree.predict(self.inputs.matrix(features))


@stored("network")
@dataclass(frozen=True)
class Network:
    """A neural network with one hidden layer of tanh units."""

    inputs: Inputs
    hidden_weights: Floats
    hidden_bias: Floats
    output_weights: Floats
    output_bias: float

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "Network":
        from sklearn.neural_network import MLPRegressor

        examples = examples.sample(_MOST_CASES["network"])
        inputs = Inputs.of(examples)
        x, mean = inputs.matrix(examples.features), float(examples.log_lift.mean())
        batch = min(len(x), 256)
        network = MLPRegressor(
            hidden_layer_sizes=(12,),
            activation="tanh",
            alpha=2 * batch / len(x),
            batch_size=batch,
            learning_rate_init=0.01,
            random_state=np.random.RandomState(0),
        )
        passes = int(np.clip(1500 * batch / len(x), 30, 300))
        for done in range(passes):
            progress(done / passes)
            network.partial_fit(x, examples.log_lift - mean)
        (hidden, output), (hidden_bias, bias) = network.coefs_, network.intercepts_
        return cls(inputs, hidden, hidden_bias, output.ravel(), mean + bias.item())

    def predict(self, features: Features) -> Floats:
        def curve(others: Floats, discounts: Floats) -> Floats:
            fixed = others @ self.hidden_weights[1:] + self.hidden_bias
            hidden = np.tanh(fixed[:, None] + np.outer(discounts, self.hidden_weights[0]))
            return np.asarray(hidden @ self.output_weights + self.output_bias)

        return self.inputs.rising(features, curve)


@stored("support_vectors")
@dataclass(frozen=True)
class SupportVectors:
    """Support vector regression with a radial kernel."""

    inputs: Inputs
    vectors: Floats
    weights: Floats
    constant: float
    gamma: float

    @classmethod
    def fit(cls, examples: Examples, progress: Progress) -> "SupportVectors":
        from sklearn.svm import SVR

        examples = examples.sample(_MOST_CASES["svm"])
        inputs = Inputs.of(examples)
        x = inputs.matrix(examples.features)
        gamma = 0.25 / max(float(x.var(axis=0).sum()), 0.1)
        progress(0.5)
        svm = SVR(gamma=gamma, epsilon=0.15).fit(x, examples.log_lift)
        return cls(inputs, svm.support_vectors_, svm.dual_coef_[0], svm.intercept_.item(), gamma)

    def predict(self, features: Features) -> Floats:
        def curve(others: Floats, discounts: Floats) -> Floats:
            # The kernel is a product, so the discount's part of it is worked out only once.
            rest = self.vectors[:, 1:]
            apart = (others**2).sum(axis=1)[:, None] - 2 * others @ rest.T + (rest**2).sum(axis=1)
            along = np.exp(-self.gamma * (self.vectors[:, :1] - discounts) ** 2)
            return np.asarray(np.exp(-self.gamma * apart) * self.weights @ along + self.constant)

        return self.inputs.rising(features, curve)
