"""The retailers and SKUs that a file's codes are matched to, under present and former names."""

from dataclasses import replace

import pandas as pd

from promotool.domain.codes import spelled
from promotool.domain.planning import EVERY, SERIES
from promotool.domain.schema import BUDGETS, OTHER_SKUS, WEEK, Kind
from promotool.domain.wording import first_few
from promotool.files.reading import Known, Reading
from promotool.files.reading.rules.volumes.daily_rows import summed_to_weeks
from promotool.store.importing import imports
from promotool.store.master_data import aliases, catalogue
from promotool.store.shoppers import panels

from ..open_file import Workspace


def known_codes(workspace: Workspace, kind: Kind, coming: Known) -> Known:
    store = workspace.store
    products, former = catalogue.product_rows(store), aliases.known(store, "sku")
    packs = {sku: row["case_pack"] for sku, row in products.items() if row["case_pack"]}
    packs |= {old: packs[new] for old, new in former.items() if new in packs}
    described = {sku: row["description"] for sku, row in products.items() if row["description"]}
    return Known(
        [*catalogue.retailers(store), *aliases.known(store, "retailer"), *coming.retailers],
        [*products, *former, *coming.skus],
        imports.further_columns(store, kind.name),
        panels.household_codes(store) if kind.has("household") else [],
        packs | dict(coming.case_packs),
        described | dict(coming.descriptions),
    )


def under_present_names(workspace: Workspace, kind: Kind, found: Reading) -> Reading:
    """Replace former names by the present ones.

    The volumes of two merged names are added up. Of other rows, the present name's is kept.
    """
    rows = found.rows
    read_as: dict[str, str] = {}
    is_renamed = pd.Series(False, rows.index)
    for column in rows.columns.intersection([*SERIES, *OTHER_SKUS]):
        former = aliases.known(workspace.store, "retailer" if column == "retailer" else "sku")
        if former and (is_former := rows[column].isin(former)).any():
            read_as |= {old: former[old] for old in rows[column][is_former].unique()}
            rows = rows.assign(**{column: rows[column].mask(is_former, rows[column].map(former))})
            is_renamed |= is_former & (column not in OTHER_SKUS)
    if not read_as:
        return found
    if "replaces" in rows:  # The two have been merged since.
        rows = rows[rows["replaces"] != rows["sku"]]
    key = [name for name in dict.fromkeys((*kind.key, "retailer", "start", "end")) if name in rows]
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
    named = first_few([f"{old} as {new}" for old, new in read_as.items()], 5)
    note = f"Former names were read as the present ones: {named}."
    return replace(found, rows=rows.reset_index(drop=True), notes=[*found.notes, note])


def with_known_brands(
    workspace: Workspace, budgets: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Spell the budgets' brands as the products do, and warn of a brand that none has."""
    brands = catalogue.brands(workspace.store)
    respelt = budgets.assign(brand=[spelled(brand, brands) for brand in budgets["brand"]])
    unknown = sorted(set(respelt["brand"]) - {EVERY, *brands})
    warning = f"No product is of the brand {first_few(unknown)}, so nothing is charged to it."
    is_clash = respelt.duplicated(list(BUDGETS.key)).any()
    return budgets if is_clash else respelt, [warning] if unknown else []
