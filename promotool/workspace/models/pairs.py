"""The planner's say in cannibalization: which pairs of SKUs apply, and which to measure."""

import pandas as pd

from promotool.domain.errors import InputError
from promotool.domain.planning import EVERY
from promotool.domain.wording import counted
from promotool.forecast.lift.cannibalization import STRONG_EVIDENCE, SUGGESTED_EVIDENCE
from promotool.store.change_log import changes
from promotool.store.change_log.changes import Change
from promotool.store.forecasts import plans
from promotool.store.master_data import catalogue

from ..open_file import Workspace

_KEY = ("retailer", "source", "victim")


def listing(workspace: Workspace) -> pd.DataFrame:
    """Return the table of `Model.cannibalization`, with the planner's choices added.

    `measured` says that a pair has factors, and `on` that it applies, or will once it is measured.
    `choice` and `choice_everywhere` are what the planner chose (1, 0 or None) for this retailer and
    for all.
    """
    with workspace.store.reading():
        chosen, model = plans.pairs(workspace.store), workspace.forecaster.model
    rows = model.cannibalization(chosen)
    choices = {tuple(row[:3]): int(row.applies) for row in chosen.itertuples(index=False)}
    keys = list(zip(*(rows[name].tolist() for name in _KEY), strict=True))
    return rows.assign(
        measured=rows["alone"].notna(),
        on=rows["applied"] | rows["alone"].isna(),
        choice=pd.Series([choices.get(key) for key in keys], dtype=object),
        choice_everywhere=pd.Series([choices.get((EVERY, *key[1:])) for key in keys], dtype=object),
    )


def strength(evidence: float) -> str:
    """Put evidence, which is counted in standard errors, into a word."""
    if evidence >= STRONG_EVIDENCE:
        return "Strong"
    return "Fair" if evidence >= SUGGESTED_EVIDENCE else "Thin"


def sku_names(workspace: Workspace) -> dict[str, str]:
    """Return each SKU's code followed by its description."""
    products = catalogue.products(workspace.store)
    named = zip(products["sku"].tolist(), products["description"].fillna("").tolist(), strict=True)
    return {sku: f"{sku} {description}".rstrip() for sku, description in named}


def switch(workspace: Workspace, seen: pd.DataFrame, on: bool) -> None:
    """Switch rows of `listing` on or off. One that was never measured leaves the list when off."""
    wanted = [
        _change(row.retailer, row, row.choice, int(on) if row.measured else None)
        for row in seen[seen["on"] != on].itertuples()
    ]
    label = f"Switch {'on' if on else 'off'} {counted(len(wanted), 'cannibalization pair')}"
    workspace.act(label, wanted)


def forget(workspace: Workspace, seen: pd.DataFrame) -> None:
    """Take back the choice behind each row: its own, else the one made for all retailers."""
    wanted = [
        _change(EVERY, row, row.choice_everywhere, None)
        if row.choice is None
        else _change(row.retailer, row, row.choice, None)
        for row in seen.itertuples()
    ]
    workspace.act(f"Reset {counted(len(wanted), 'cannibalization pair')}", wanted)


def _change(retailer: str, row: pd.Series, old: int | None, new: int | None) -> Change:
    key = dict(zip(_KEY, (retailer, row.source, row.victim), strict=True))
    return Change("pairs", key, *(None if v is None else {"applies": v} for v in (old, new)))


def declare(
    workspace: Workspace, retailer: str, source: str, victim: str, *, both_ways: bool = False
) -> None:
    """Say that promoting `source` changes the sales of `victim`. Training measures how much."""
    store = workspace.store
    with store.writing():
        if not {source, victim} <= set(catalogue.skus(store)):
            raise InputError("Choose both SKUs from the lists.")
        if source == victim:
            raise InputError("Choose two different SKUs.")
        directions = [(source, victim), (victim, source)] if both_ways else [(source, victim)]
        keys = [dict(zip(_KEY, (retailer, *pair), strict=True)) for pair in directions]
        workspace.act(
            "Declare a cannibalization pair",
            [Change("pairs", k, changes.current(store, "pairs", k), {"applies": 1}) for k in keys],
        )
