"""An agent for each household, after Sengupta and Glavin.

An agent takes the SKU with the highest U = -(w d + (1 - w) p): d is the distance from its ideal
point and p the price per amount, each over the largest on offer.
"""

from dataclasses import dataclass

import numpy as np

from promotool.domain.errors import InputError
from promotool.domain.progress import Progress

from ..interface import CategoryFit
from ..panel.category import ChoiceOccasions, Floats, Ints, Mask, Panel, Shelf, normalised, sums
from ..panel.splits import HoldoutSplit

WEIGHTS = np.linspace(0, 1, 25)
"""The 25 values of w that are tried for each agent, as in the paper."""
INITIAL_SHARE = 24 / 38
"""The fraction of the weeks that gives the ideal points: the paper has 24 of 38."""
POPULARITY_WEIGHTS = np.linspace(0.01, 0.99, 99)
"""The weights of past shares that are tried in the mix with the agents' picks."""
BLOCK = 2_000
"""The occasions that are taken at once, to bound the memory."""


@dataclass(frozen=True)
class Baskets:
    """Each household's purchases of one week; without dates, of one occasion."""

    first: Ints
    """The index of each basket's first purchase."""
    occasions: ChoiceOccasions
    quantity: Floats
    """The packs bought, as baskets by SKUs."""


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
        first, ChoiceOccasions(panel.household[first], panel.situation[first], first), quantity
    )


def characteristics(panel: Panel) -> dict[str, Ints]:
    return {
        "Brand": panel.assortment.brand,
        "Variant": panel.assortment.variant,
        "Size": panel.assortment.size,
    }


def addresses(panel: Panel, initial: Mask) -> Floats:
    """Return SKUs by characteristics, whose levels lie evenly from 0 to 1 in order of sales."""
    columns = []
    for level in characteristics(panel).values():
        sales = np.bincount(level[panel.chosen[initial]], panel.quantity[initial], level.max() + 1)
        columns.append(np.argsort(np.argsort(sales, kind="stable"))[level] / max(level.max(), 1))
    return np.column_stack(columns)


def ideal_points(panel: Panel, address: Floats, initial: Mask) -> Floats:
    """Return the mean address of each household's first purchases, or else of everyone's."""
    who, bought = panel.household[initial], address[panel.chosen[initial]]
    count = np.bincount(who, minlength=len(panel.households))[:, np.newaxis]
    own = sums(who, bought, len(count)) / np.maximum(count, 1)
    return np.where(count > 0, own, bought.mean(axis=0))


def picks(
    learnt: dict[str, Floats], panel: Panel, occasions: ChoiceOccasions, shelf: Shelf
) -> Ints:
    """Return the SKU that the agent takes, as occasions by `WEIGHTS`."""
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
    """Return, for each characteristic, whether the agent's pick shares it with a SKU bought."""
    found = {}
    for name, level in characteristics(panel).items():
        bought = baskets.quantity @ np.eye(level.max() + 1)[level] > 0
        found[name] = np.take_along_axis(bought, level[taken], axis=1)
    return found


def city_block(panel: Panel, baskets: Baskets, taken: Ints) -> Ints:
    """Count the characteristics in which the pick differs from the nearest SKU bought (eq. 6)."""
    differences = sum(level[:, np.newaxis] != level for level in characteristics(panel).values())
    basket, sku = np.nonzero(baskets.quantity)
    each = np.asarray(differences)[sku[:, np.newaxis], taken[basket]]
    return np.minimum.reduceat(each, np.flatnonzero(np.diff(basket, prepend=-1)))


def initial_purchases(panel: Panel, learn: Mask) -> Mask:
    return np.asarray(learn & (panel.elapsed <= INITIAL_SHARE * panel.elapsed[learn].max()))


def train(panel: Panel, split: HoldoutSplit, progress: Progress) -> CategoryFit:
    """Calibrate the agents. The arrays `binary` and `city_block` mark each one's best weights."""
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
    # Saved fits hold the weight of popularity under the key "whim".
    learnt["whim"] = _popularity_weight(learnt["counts"], panel, baskets, taken)
    return CategoryFit(arrays=learnt)


def predict(trained: CategoryFit, panel: Panel, occasions: ChoiceOccasions, shelf: Shelf) -> Floats:
    """Return the share of an agent's best weights that take each SKU, mixed with past shares.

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
    """Return the total weight of the picks in `taken` for each SKU, as occasions by SKUs."""
    cell = taken + skus * np.arange(len(taken))[:, np.newaxis]
    counted = np.bincount(cell.ravel(), weight.ravel(), len(taken) * skus)
    return counted.reshape(-1, skus).astype(float)


def _popularity_weight(counts: Floats, panel: Panel, baskets: Baskets, taken: Ints) -> Floats:
    """Return the likeliest weight of past shares in the mix.

    All of an agent's weights vote here, since its best ones were chosen on these very baskets.
    """
    basket, sku = np.nonzero(baskets.quantity)
    own = (taken[basket] == sku[:, np.newaxis]).mean(axis=1)
    popular = normalised(counts * panel.shelf.available[baskets.occasions.situation])[basket, sku]
    return np.array(
        max(POPULARITY_WEIGHTS, key=lambda w: np.log((1 - w) * own + w * popular).sum())
    )


def _relative(values: Floats, available: Mask) -> Floats:
    """Divide by the largest value on offer. What is not on offer gets 2, beyond them all."""
    largest = (values * available).max(axis=1, keepdims=True)
    return np.where(available, values / np.maximum(largest, 1e-300), 2.0)
