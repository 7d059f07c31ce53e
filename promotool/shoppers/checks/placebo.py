"""The placebo tests of Donnelly et al. (section 5).

A price change that is moved to a week without one should have no effect.
"""

from math import erfc

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..logit import derivatives, estimate
from ..models import plain_logit
from ..panel.category import Floats, Mask, Panel

LEVEL = 0.01
"""A test fails at a p-value below this."""
TESTS = {
    "Top SKU, later": (True, 1),
    "Top SKU, earlier": (True, -1),
    "All SKUs, later": (False, 1),
    "All SKUs, earlier": (False, -1),
}
"""For each test, whether only the top SKU's prices are moved, and in which direction."""


def shifted(price: Floats, changed: Mask, direction: int) -> Floats:
    """Return a SKU's placebo prices: each change moved to the next free situation without one.

    A shift by one week would not do: the end of a week's offer would fall on the start of another.
    """
    steps, moved = np.diff(price, prepend=price[0])[::direction], np.zeros(len(price))
    waiting = []
    for at, real in enumerate(changed[::direction]):
        if real:
            waiting.append(steps[at])
        elif waiting:
            moved[at] = waiting.pop(0)
    return np.cumsum(moved[::direction])


def placebo_tests(panel: Panel, learn: Mask, progress: Progress) -> dict[str, object]:
    """Return a row with each test's p-value, or NaN if there is no change or no room to move it."""
    shelf, top = panel.shelf, panel.counts(learn).argmax()
    found = {}
    for name, (only_top, direction) in TESTS.items():
        series = zip(shelf.price.T, shelf.repriced.T, strict=True)
        placebo = np.column_stack([shifted(price, changed, direction) for price, changed in series])
        if only_top:
            placebo *= np.arange(placebo.shape[1]) == top
        try:
            found[name] = _p_value(panel, placebo, learn, progress)
        except InputError:
            found[name] = np.nan
    p_values = np.array(list(found.values()))
    note = "Fails" if (p_values < LEVEL).any() else "Passes"
    return {
        "Category": panel.category,
        **found,
        "Note": "No test" if np.isnan(p_values).all() else note,
    }


def _p_value(panel: Panel, placebo: Floats, learn: Mask, progress: Progress) -> float:
    """Return the p-value of the placebo prices, in a logit that also has the real ones.

    A week's shocks hit everyone, so the error is that of leaving out one week at a time, unless
    the logit's own is larger.
    """
    situation, chosen, week = panel.situation[learn], panel.chosen[learn], panel.week[learn]
    terms = plain_logit.terms_of(panel.shelf, situation) | {"placebo": placebo[situation]}
    available = panel.shelf.available[situation]
    choice = estimate(terms, available, chosen, lambda: progress(0.5))
    weeks = np.unique(week)
    if "placebo" not in choice.coefficients or len(weeks) <= len(terms):
        return np.nan
    theta = np.array([*choice.coefficients.values(), *choice.constants])
    weekly = [
        derivatives(
            theta,
            [terms[name][rows] for name in choice.coefficients],
            available[rows],
            chosen[rows],
        )
        for rows in week == weeks[:, np.newaxis]
    ]
    at, information = len(choice.coefficients) - 1, np.sum([own for _, _, own in weekly], axis=0)

    def covariance(of: Floats) -> Floats:
        return np.asarray(np.linalg.pinv(of, rtol=1e-12, hermitian=True)[at])

    moves = np.array([covariance(information - own) @ gradient for _, gradient, own in weekly])
    variance = max(moves @ moves, covariance(information)[at])
    return erfc(abs(theta[at]) / np.sqrt(2 * variance))
