"""The retailers and SKUs that a file's codes are matched to, under present and former names."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from promotool.domain.planning import SERIES
from promotool.domain.schema import (
    OTHER_SKUS,
    PANEL_KINDS,
    PRODUCTS,
    PROMOTIONS,
    SHIP_TO,
    WEEK,
    Kind,
)
from promotool.domain.wording import first_few
from promotool.files.reading import Known, Reading
from promotool.files.reading.rules.volumes.daily_rows import summed_to_weeks
from promotool.store.importing import imports
from promotool.store.master_data import aliases, catalogue, product_codes
from promotool.store.master_data.merges import Names
from promotool.store.planning import warehouses
from promotool.store.shoppers import panels

from ..open_file import Workspace

_NO_GROUPS = ("sku", "description", "content", "reference_sku", "ean", "attributes")


def known_codes(workspace: Workspace, kind: Kind, coming: Known) -> Known:
    store = workspace.store
    products, former = catalogue.product_rows(store), aliases.known(store, "sku")
    packs = {sku: row["case_pack"] for sku, row in products.items() if row["case_pack"]}
    packs |= {old: packs[new] for old, new in former.items() if new in packs}
    links = product_codes.links(store)
    for code, skus in links.items():
        if len(sizes := {packs.get(sku, 0) for sku in skus}) == 1 and all(sizes):
            packs[code] = sizes.pop()
    described = {sku: row["description"] for sku, row in products.items() if row["description"]}
    return Known(
        [*catalogue.retailers(store), *aliases.known(store, "retailer"), *coming.retailers],
        [*products, *former, *(() if kind is PRODUCTS else links), *coming.skus],
        imports.further_columns(store, kind.name),
        panels.household_codes(store) if kind.has("household") else [],
        packs | dict(coming.case_packs),
        described | dict(coming.descriptions),
        warehouses={ship_to for _, ship_to in warehouses.keys(store)},
        groups=_groups(products, coming) if kind is PROMOTIONS else {},
        volumes=coming.volumes,
    )


def _groups(products: Mapping[str, Mapping[str, Any]], coming: Known) -> dict[str, Collection[str]]:
    stored = {
        sku: group_names({**json.loads(row["attributes"] or "{}"), **row})
        for sku, row in products.items()
    }
    return dict.fromkeys(coming.skus, ()) | stored | dict(coming.groups)


def group_names(product: Mapping[str, Any]) -> list[str]:
    """Return the names of a product's brand, category and other groups, its further texts too."""
    return [
        value
        for name, value in product.items()
        if isinstance(value, str) and name not in _NO_GROUPS
    ]


def under_known_names(workspace: Workspace, kind: Kind, found: Reading) -> Reading:
    """Replace each name from before a renaming by the one under which its rows are kept.

    The rows of a merged name keep it, and are joined with the other's when they are stored. Only
    those of a panel are joined here. Where two names meet, volumes are added up.
    """
    rows, names = found.rows, Names(workspace.store)
    read_as: dict[str, str] = {}
    is_renamed = pd.Series(False, rows.index)
    for column in rows.columns.intersection([*SERIES, *OTHER_SKUS]):
        subject = "retailer" if column == "retailer" else "sku"
        former = names.former(subject)
        if former and (used := former.keys() & set(rows[column].unique())):
            read_as |= {old: former[old] for old in sorted(used)}
            new = former if kind in PANEL_KINDS else names.renamed(subject)
            is_former = rows[column].isin(new)
            rows = rows.assign(**{column: rows[column].mask(is_former, rows[column].map(new))})
            is_renamed |= is_former & (column not in OTHER_SKUS)
    if not read_as:
        return found
    rows = joined_where_names_meet(kind, rows, is_renamed)
    named = first_few([f"{old} as {new}" for old, new in read_as.items()], 5)
    note = f"Former names were read as the present ones: {named}."
    found = found.with_rows(rows.reset_index(drop=True), "Joined with a row under the present name")
    return replace(found, notes=[*found.notes, note])


def joined_where_names_meet(kind: Kind, rows: pd.DataFrame, is_renamed: pd.Series) -> pd.DataFrame:
    """Leave one row for each key. Volumes add up, and else the row that kept its name stays."""
    key = [
        name
        for name in dict.fromkeys((*kind.key, "retailer", "start", "end", SHIP_TO.name))
        if name in rows
    ]
    keys = rows.groupby(key, sort=False, dropna=False).ngroup()
    if WEEK in kind.columns:
        rows = summed_to_weeks(rows, keys)
    else:
        if "quantity" in rows:
            rows = rows.assign(quantity=rows["quantity"].fillna(1).groupby(keys).transform("sum"))
        if "chosen" in rows:
            rows = rows.assign(chosen=rows["chosen"].groupby(keys).transform("max"))
        rows = rows[
            ~keys[is_renamed[rows.index].sort_values(kind="stable").index].duplicated().sort_index()
        ]
    return rows
