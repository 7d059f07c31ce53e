"""Quick questions about the household panel, which need neither its rows nor its models."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from promotool.domain.planning import EVERY
from promotool.domain.promotions import Promotion
from promotool.domain.wording import counted
from promotool.store.change_log.changes import Change
from promotool.store.forecasts import plans
from promotool.store.importing import imports
from promotool.store.shoppers import panels, shopper_fits

from ..open_file import Workspace

Kept = shopper_fits.Kept
Pair = tuple[str, str]
"""This holds a promoted SKU and its victim."""

_PREFERRED = ("factorization", "nested", "loyalty")
"""Until a comparison says otherwise, these predict best. Without them the newest fit serves."""
_BLIND_TO_PROMOTIONS = "poisson"
_NO_ANSWERS = (_BLIND_TO_PROMOTIONS, "naive", "factorization_paper")
_SCORE = "Log-likelihood per case"


@dataclass(frozen=True)
class Cover:
    """A category's fit, and the SKUs of a promotion that it speaks for."""

    kept: Kept
    skus: tuple[str, ...]
    timing: Kept | None = None
    """This is another fit, which sees what is brought forward."""


def categories(workspace: Workspace) -> list[str]:
    return list(panels.stamps(workspace.store))


def rivals(workspace: Workspace) -> set[str]:
    return panels.rivals(workspace.store)


def promotable(workspace: Workspace, category: str) -> list[str]:
    """Return our SKUs in the panel's category, or all of its SKUs if none is ours."""
    skus, theirs = panels.skus_in(workspace.store, category), rivals(workspace)
    return [sku for sku in skus if sku not in theirs] or skus


def fits(workspace: Workspace, category: str) -> dict[str, Kept]:
    """Return a category's fits by model, the most useful first."""
    own = [kept for kept in shopper_fits.listing(workspace.store) if kept.category == category]
    return {kept.model: kept for kept in _best_first(workspace, own)}


def ranking(workspace: Workspace, category: str) -> list[str]:
    """Rank the models that see promotions, by how well they foretold held-out purchases.

    The list is empty until they have been compared on the panel as it is now.
    """
    store = workspace.store
    body = shopper_fits.comparison(store, category, panels.stamps(store).get(category, 0))
    scores = {
        model: row[_SCORE]
        for model, row in json.loads(body or "{}").items()
        if row.get(_SCORE) is not None and model not in _NO_ANSWERS
    }
    return sorted(scores, key=lambda model: (-round(scores[model], 6), _usual_rank(model)))


def best_model(workspace: Workspace, category: str) -> str:
    """Name the most useful model that has been fitted, or else the one to fit first."""
    to_fit = "nested" if imports.has_rows(workspace.store, "trips") else "loyalty"
    return next(iter(fits(workspace, category)), to_fit)


def is_current(workspace: Workspace, kept: Kept) -> bool:
    return panels.stamps(workspace.store).get(kept.category) == kept.stamp


def covers(workspace: Workspace, promotion: Promotion) -> tuple[Cover, ...]:
    """Return a cover for each category of the promotion that has a fit to the present panel."""
    return covers_of(workspace, [line.sku for line in promotion.lines])


def covers_of(workspace: Workspace, wanted_skus: list[str]) -> tuple[Cover, ...]:
    """Return a cover for each category of these SKUs that has a fit to the present panel."""
    store = workspace.store
    if not (kept := shopper_fits.listing(store)):
        return ()
    category_of = panels.category_of(store, wanted_skus)
    stamps, found = panels.stamps(store), {}
    current = [one for one in kept if stamps.get(one.category) == one.stamp]
    wanted = set(category_of.values())
    timings = {one.category: one for one in current if one.model == "nested"}
    for one in reversed(_best_first(workspace, [k for k in current if k.category in wanted])):
        skus = tuple(sku for sku, category in category_of.items() if category == one.category)
        if skus and one.model != _BLIND_TO_PROMOTIONS:
            timing = None if one.model == "nested" else timings.get(one.category)
            found[one.category] = Cover(one, skus, timing)
    return tuple(found.values())


def _best_first(workspace: Workspace, kept: list[Kept]) -> list[Kept]:
    rankings = {name: ranking(workspace, name) for name in {one.category for one in kept}}

    def rank(one: Kept) -> tuple[int, int]:
        ranked = rankings[one.category]
        return [*ranked, one.model].index(one.model), _usual_rank(one.model)

    return sorted(kept, key=rank)


def _usual_rank(model: str) -> int:
    return [*_PREFERRED, model].index(model)


def undecided(workspace: Workspace, retailer: str, pairs: Iterable[Pair]) -> list[Pair]:
    """Return the pairs that the planner has switched neither on nor off for this retailer."""
    chosen = plans.pairs(workspace.store)
    here = chosen[chosen["retailer"].isin([retailer, EVERY])]
    decided = set(zip(here["source"], here["victim"], strict=True))
    return [pair for pair in pairs if pair not in decided]


def declare(workspace: Workspace, retailer: str, pairs: list[Pair]) -> None:
    """Declare cannibalization pairs. Training measures in the sales how much each takes."""
    keys = ({"retailer": retailer, "source": source, "victim": victim} for source, victim in pairs)
    workspace.act(
        f"Declare {counted(len(pairs), 'cannibalization pair')} from the panel",
        [Change("pairs", key, None, {"applies": 1}) for key in keys],
    )
