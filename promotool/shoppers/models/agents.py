"""An agent for each household, after Sengupta and Glavin.

An agent takes the SKU with the highest U = -(w d + (1 - w) p): d is the distance from its ideal
point and p the price per amount, each over the largest on offer.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..panel.category import Floats, Ints, Mask, Occasions, Panel, Shelf, normalised, sums
from ..panel.splits import Split

WEIGHTS = np.linspace(0, 1, 25)
INITIAL_SHARE = 24 / 38
"""The paper finds ideal points in 24 weeks, and calibrates in the next 14."""
POPULARITY_WEIGHTS = np.linspace(0.01, 0.99, 99)
BLOCK = 2_000


@dataclass(frozen=True)
class Baskets:
    """Each household's purchases of one week; without dates, of one occasion."""

    first: Ints
    """Its first purchase."""
    occasions: Occasions
    quantity: Floats
    """Baskets by SKUs."""


def baskets_of(panel: Panel, rows: Mask) -> Baskets:
    purchase = np.flatnonzero(rows)
    period = (panel.week if panel.diary else panel.situation)[purchase]
    opens = (np.diff(panel.household[purchase], prepend=-1) != 0) | (
        np.diff(period, prepend=0) != 0
    )
    first = purchase[opens]
    quantity = np.zeros((len(first), len(panel.assortment.skus)))
    np.add.at(quantity, (np.cumsum(opens) - 1, panel.chosen[purchase]), panel.quantity[purchase])
    return Baskets(
        first, Occasions(panel.household[first], panel.situation[first], first), quantity
    )


def characteristics(panel: Panel) -> dict[str, Ints]:
    return {
        "Brand": panel.assortment.brand,
        "Variant": panel.assortment.variant,
        "Size": panel.assortment.size,
    }


def addresses(panel: Panel, initial: Mask) -> Floats:
    """SKUs by characteristics: each one's levels lie evenly from 0 to 1, in order of sales."""
    columns = []
    for level in characteristics(panel).values():
        sales = np.bincount(level[panel.chosen[initial]], panel.quantity[initial], level.max() + 1)
        columns.append(np.argsort(np.argsort(sales, kind="stable"))[level] / max(level.max(), 1))
    return np.column_stack(columns)


def ideal_points(panel: Panel, address: Floats, initial: Mask) -> Floats:
    """The mean address of a household's first purchases; of everyone's if it made none."""
    who, bought = panel.household[initial], address[panel.chosen[initial]]
    count = np.bincount(who, minlength=len(panel.households))[:, np.newaxis]
    own = sums(who, bought, len(count)) / np.maximum(count, 1)
    return np.where(count > 0, own, bought.mean(axis=0))


def picks(learnt: dict[str, Floats], panel: Panel, occasions: Occasions, shelf: Shelf) -> Ints:
    """Occasions by weights: the SKU that the agent takes."""
    distances = np.abs(learnt["ideal"][:, np.newaxis] - learnt["address"]).sum(axis=2)
    taken = np.empty((len(occasions.household), len(WEIGHTS)), dtype=np.int64)
    for start in range(0, len(taken), BLOCK):
        rows = slice(start, start + BLOCK)
        available = shelf.available[occasions.situation[rows]]
        d = _relative(distances[occasions.household[rows]], available)
        p = _relative(shelf.price[occasions.situation[rows]] / panel.assortment.amount, available)
        for i, w in enumerate(WEIGHTS):
            taken[rows, i] = (w * d + (1 - w) * p).argmin(axis=1)
    return taken


def matches(panel: Panel, baskets: Baskets, taken: Ints) -> dict[str, Mask]:
    """For each characteristic, whether what the agent took shares it with anything bought."""
    found = {}
    for name, level in characteristics(panel).items():
        bought = baskets.quantity @ np.eye(level.max() + 1)[level] > 0
        found[name] = np.take_along_axis(bought, level[taken], axis=1)
    return found


def city_block(panel: Panel, baskets: Baskets, taken: Ints) -> Ints:
    """Their equation 6: the characteristics in which the nearest SKU bought differs."""
    differences = sum(its[:, np.newaxis] != its for its in characteristics(panel).values())
    basket, sku = np.nonzero(baskets.quantity)
    each = np.asarray(differences)[sku[:, np.newaxis], taken[basket]]
    return np.minimum.reduceat(each, np.flatnonzero(np.diff(basket, prepend=-1)))


def initial_purchases(panel: Panel, learn: Mask) -> Mask:
    return np.asarray(learn & (panel.elapsed <= INITIAL_SHARE * panel.elapsed[learn].max()))


def train(panel: Panel, split: Split, progress: Progress) -> CategoryFit:
    """`binary` and `city_block` mark each agent's best weights by either score."""
    initial = initial_purchases(panel, split.learn)
    if not (split.learn & ~initial).any():
        raise InputError("Agents need households that buy again and again. Import a longer panel.")
    if not np.ptp(panel.shelf.price[np.unique(panel.situation[split.learn])], axis=0).any():
        raise InputError(f"Prices in {panel.category} never vary. Import a period with changes.")
    address = addresses(panel, initial)
    learnt = {"address": address, "ideal": ideal_points(panel, address, initial)}
    baskets = baskets_of(panel, split.learn & ~initial)
    taken = picks(learnt, panel, baskets.occasions, panel.shelf)
    progress(0.5)
    mismatches = city_block(panel, baskets, taken)
    scores = {
        "binary": np.take_along_axis(normalised(baskets.quantity), taken, axis=1),
        "city_block": mismatches < mismatches.mean(axis=1, keepdims=True),
    }
    for name, score in scores.items():
        total = sums(baskets.occasions.household, score, len(panel.households))
        learnt[name] = np.isclose(total, total.max(axis=1, keepdims=True)).astype(np.int8)
    learnt["counts"] = panel.counts(split.learn) + 0.5
    # "whim" is its name in saved fits.
    learnt["whim"] = _popularity_weight(learnt["counts"], panel, baskets, taken)
    return CategoryFit(arrays=learnt)


def predict(trained: CategoryFit, panel: Panel, occasions: Occasions, shelf: Shelf) -> Floats:
    """The share of an agent's best weights that take each SKU, mixed with past shares.

    The paper's agent is certain, and one surprise would make its log-likelihood infinite.
    """
    learnt = trained.arrays
    taken = picks(learnt, panel, occasions, shelf)
    own = normalised(
        votes(taken, learnt["binary"][occasions.household], len(panel.assortment.skus))
    )
    popular = normalised(learnt["counts"] * shelf.available[occasions.situation])
    return np.asarray((1 - learnt["whim"]) * own + learnt["whim"] * popular)


def votes(taken: Ints, weight: Floats, skus: int) -> Floats:
    """Occasions by SKUs: the weight of the columns that take each."""
    cell = taken + skus * np.arange(len(taken))[:, np.newaxis]
    counted = np.bincount(cell.ravel(), weight.ravel(), len(taken) * skus)
    return counted.reshape(-1, skus).astype(float)


def _popularity_weight(counts: Floats, panel: Panel, baskets: Baskets, taken: Ints) -> Floats:
    """The likeliest mix, judged with all weights: the best ones have seen these baskets."""
    basket, sku = np.nonzero(baskets.quantity)
    own = (taken[basket] == sku[:, np.newaxis]).mean(axis=1)
    popular = normalised(counts * panel.shelf.available[baskets.occasions.situation])[basket, sku]
    return np.array(
        max(POPULARITY_WEIGHTS, key=lambda w: np.log((1 - w) * own + w * popular).sum())
    )


def _relative(values: Floats, available: Mask) -> Floats:
    """Over the largest on offer; what is not on offer lies beyond them all."""
    largest = (values * available).max(axis=1, keepdims=True)
    return np.where(available, values / np.maximum(largest, 1e-300), 2.0)
