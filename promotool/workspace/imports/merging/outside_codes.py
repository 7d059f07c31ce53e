"""Leads the rows of an import from barcodes and other outside codes to their SKUs."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from promotool.domain import codes
from promotool.domain.actuals.corrections import Weeks
from promotool.domain.planning import EVERY
from promotool.domain.schema import DP, OTHER_SKUS, PANEL_KINDS, PRODUCTS, PROMOTIONS, Kind
from promotool.domain.weeks import week_of
from promotool.domain.wording import first_few
from promotool.store import Store
from promotool.store.actuals import following_codes, shared_codes, weekly_rows
from promotool.store.actuals.weekly_rows import MEASURES
from promotool.store.connection import Row
from promotool.store.master_data import catalogue, joining, product_codes
from promotool.store.master_data.merges import Names

from .typed_tables import LINES


def under_own_codes(store: Store, kind: Kind, rows: pd.DataFrame) -> pd.DataFrame:
    """Replace each outside code by its SKU, with a row for each SKU that shares it.

    Sales and shipments keep their code, in one spelling, and are divided when they are stored.
    """
    # It needs the file reader, which is too slow to import while the window starts.
    from ..known_names import joined_where_names_meet

    links = product_codes.links(store) if "sku" in rows else {}
    if not links:
        return rows
    spellings = {codes.identity(code): code for code in links}
    for column in rows.columns.intersection(["sku", *OTHER_SKUS]):
        given = {one: spellings.get(codes.identity(one)) for one in rows[column].dropna().unique()}
        found = {one: code for one, code in given.items() if code}
        if kind is PRODUCTS and column == "sku":
            # A new product of ours may have the number that a retailer uses for another.
            found = {one: code for one, code in found.items() if codes.is_barcode(code)}
        if not found:
            continue
        is_coded = rows[column].isin(found)
        if kind.name in MEASURES:
            return rows.assign(sku=rows["sku"].mask(is_coded, rows["sku"].map(found)))
        is_divided = column == "sku" and kind not in PANEL_KINDS
        skus = {one: links[code] if is_divided else links[code][:1] for one, code in found.items()}
        rows = _for_each_sku(store, kind, rows, column, skus)
        if column == "sku":
            rows = joined_where_names_meet(kind, rows, rows.pop("is_coded"))
    return rows


def _for_each_sku(
    store: Store, kind: Kind, rows: pd.DataFrame, column: str, skus: Mapping[str, list[str]]
) -> pd.DataFrame:
    if column != "sku":
        return rows.assign(**{column: rows[column].replace({c: own[0] for c, own in skus.items()})})
    rows = rows.reset_index(drop=True)
    given = rows["sku"]
    rows = rows.assign(
        sku=given.map(lambda code: skus.get(code, [code])), is_coded=given.isin(skus)
    )
    rows = rows.explode("sku")
    table = LINES if kind is PROMOTIONS else kind.table
    figures = list(rows.columns.intersection(["units"] if kind is DP else joining.volumes(table)))
    is_shared = rows.index.duplicated(keep=False)
    if figures and is_shared.any():
        names = Names(store)
        shares = [
            share
            for _, own in rows[is_shared].groupby(level=0)
            for share in _shares(store, names, own.iloc[0].to_dict(), own["sku"].tolist())
        ]
        rows.loc[is_shared, figures] = rows.loc[is_shared, figures].mul(shares, axis=0).round(6)
        if "week" in rows:  # A SKU without a share has no part in that week's order or total.
            rows = rows.reset_index(drop=True).drop(np.flatnonzero(is_shared)[np.equal(shares, 0)])
    return rows.reset_index(drop=True)


def _shares(store: Store, names: Names, row: Row, skus: list[str]) -> list[float]:
    """Return each SKU's share of a code at the row's retailer, in the row's first week."""
    week = row.get("week") or (week_of(row["start"].date()) if pd.notna(row.get("start")) else None)
    if week is None:
        return [1 / len(skus)] * len(skus)
    retailer = names.present("retailer", row.get("retailer") or EVERY)
    present = [names.present("sku", sku) for sku in skus]
    sold: Weeks = {}
    for sku in present:
        own = weekly_rows.weeks_of(store, "sales", retailer, sku)
        sold = joining.joined_weeks("sales", sold, own, add_up=True)
    return list(shared_codes.shares(store, retailer, present, [week], sold)[:, 0])


def with_earlier_codes(rows: pd.DataFrame, earlier: Mapping[str, str | None]) -> pd.DataFrame:
    """Keep the codes that were imported for a product before, since history may be under them.

    A product loses a code when the file gives it to others and no longer to this one.
    """
    given = {codes.identity(code) for text in rows["ean"].dropna() for code in codes.listed(text)}
    lists = [
        codes.as_list(
            codes.listed(text if pd.notna(text) else None)
            + [code for code in codes.listed(earlier.get(sku)) if codes.identity(code) not in given]
        )
        for sku, text in zip(rows["sku"], rows["ean"], strict=True)
    ]
    return rows.assign(ean=pd.Series(lists, rows.index, object))


def remarks(store: Store, rows: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the notes and the warnings on the outside codes in a file of products."""
    skus = defaultdict(list)
    for sku, text in rows[["sku", "ean"]].dropna().itertuples(index=False):
        for code in codes.listed(text):
            if codes.identity(code) != codes.identity(sku):
                skus[codes.identity(code)].append(sku)
    bare = following_codes.stand_ins(store).difference(rows["sku"])
    taken = [
        sku for sku in sorted({*catalogue.skus(store), *rows["sku"]}) if codes.identity(sku) in skus
    ]
    notes, warnings = [], []
    if moved := [
        f"{code} to {' and '.join(skus[codes.identity(code)])}" for code in taken if code in bare
    ]:
        notes.append(
            f"What was imported under outside codes goes to their SKUs: {first_few(moved)}."
        )
    if shared := [" and ".join(own) for own in skus.values() if len(own) > 1]:
        notes.append(
            f"Shipments and listings divide the sales of a code shared by {first_few(shared)}."
        )
    if clashes := [code for code in taken if code not in bare]:
        warnings.append(
            f"These outside codes are also products of their own, which keep their rows: "
            f"{first_few(clashes)}. Merge the two, if they are one."
        )
    return notes, warnings
