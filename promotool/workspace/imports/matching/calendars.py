"""Gives a calendar that names brands, ranges or nothing a line for each SKU that is on sale."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.schema import PROMOTIONS
from promotool.domain.weeks import day_numbers
from promotool.domain.wording import counted, first_few
from promotool.files.reading import Known, Problem, Reading
from promotool.files.reading.result import Caution, quoted
from promotool.files.reading.values.ranges import ALL_OF, BOTH, NO_RANGE, Ranges
from promotool.store.master_data.merges import Names

from ...open_file import Workspace
from ..merging.source_history import SourceHistory
from ..merging.typed_tables import LINES
from .on_sale import OnSale

_DIVIDED = ("account_volume", "fixed_cost", "invoiced")
"""The terms that a row states for all its SKUs together."""
_PROMOTION = ["promo_id", "retailer", "start", "end", "scenario"]
_MOST_NAMED = 4
"""A note names this many ranges, and this many SKUs of each, so that it stays readable."""


def with_ranges_spelled_out(workspace: Workspace, found: Reading, known: Known) -> Reading:
    """Replace each row that names a range by a line for each of its SKUs."""
    ranges, unknown = Ranges(known), set(found.rows["sku"]).difference(known.skus)
    names = {code for code in unknown if code.startswith(ALL_OF) or ranges.stands_for_range(code)}
    if not names:
        return found
    rows = found.rows[found.rows["sku"].isin(names)]
    members = _members(rows, ranges)
    volumes = _on_sale(workspace, rows, members, known)
    empty = [place for place, skus in volumes.items() if not skus]
    problems = [_problem(rows.loc[place], members[place]) for place in empty]
    # With the weeks across, a row of the file is several promotions, which go together.
    found = found.without_bad_rows(found.rows["row"].isin(rows["row"][empty]), problems)
    volumes = {place: skus for place, skus in volumes.items() if place in found.rows.index}
    lines = _lines(found.rows, volumes, members)
    lines = _with_terms_divided(workspace, lines, volumes)
    notes = [*found.notes, *_notes(rows, volumes, members, ranges)]
    found = found.with_rows(lines.reset_index(drop=True), "A line for each SKU on sale")
    return replace(found, notes=notes, names_ranges=True)


def _name(code: str) -> str:
    return code.removeprefix(ALL_OF).replace(BOTH, ", ")


def _members(rows: pd.DataFrame, ranges: Ranges) -> dict[int, frozenset[str]]:
    """Return the products that each row names, on sale or not."""

    @cache
    def members(code: str, description: str) -> frozenset[str]:
        if code == ALL_OF + NO_RANGE:
            return ranges.mentioned_in(description) or ranges.everything
        return frozenset.intersection(*map(ranges.skus, code.removeprefix(ALL_OF).split(BOTH)))

    texts = rows.reindex(columns=["promo_id", "description", "mechanism"]).astype(object).fillna("")
    described = map(" ".join, texts.to_numpy().tolist())
    return dict(zip(rows.index, map(members, rows["sku"], described), strict=True))


def _on_sale(
    workspace: Workspace, rows: pd.DataFrame, members: Mapping[int, frozenset[str]], known: Known
) -> dict[int, dict[str, float]]:
    """Return each row's SKUs that are on sale at its retailer, with their volumes."""
    store, found = workspace.store, {}
    names = Names(store)
    for retailer, own in rows.groupby("retailer"):
        assortment = OnSale(store, names.present("retailer", retailer), known.volumes)
        days = (day_numbers(own[name].to_numpy()).tolist() for name in ("start", "end"))
        for place, start, end in zip(own.index, *days, strict=True):
            on_sale = assortment.between(start, end)
            found[place] = {sku: size for sku, size in on_sale.items() if sku in members[place]}
    return dict(sorted(found.items()))


def _problem(row: pd.Series, members: frozenset[str]) -> Problem:
    name = quoted(_name(row["sku"]))
    cause = (
        f"No SKU of {name} is on sale at {row['retailer']} on {row['start']:%Y-%m-%d}. "
        "Import its sales or listings first, or name the SKUs."
        if members
        else f"No product has {name} as its brand, category or group. Import the products first."
    )
    return Problem(int(row["row"]), "", cause)


def _lines(
    rows: pd.DataFrame,
    volumes: Mapping[int, Mapping[str, float]],
    members: Mapping[int, frozenset[str]],
) -> pd.DataFrame:
    """Return a line for each SKU, under its row's index. The narrowest row that has it counts."""
    skus = [list(volumes.get(place, [sku])) for place, sku in rows["sku"].items()]
    lines = rows.assign(sku=pd.Series(skus, rows.index, object)).explode("sku")
    breadth = [len(members.get(place, ())) for place in lines.index]
    order = np.argsort(breadth, kind="stable")
    key = [*lines.columns.intersection(_PROMOTION), "sku"]
    is_outranked = np.empty(len(lines), bool)
    is_outranked[order] = lines.iloc[order].duplicated(key).to_numpy()
    return lines[~is_outranked].astype({"sku": object})


def _with_terms_divided(
    workspace: Workspace, lines: pd.DataFrame, volumes: Mapping[int, Mapping[str, float]]
) -> pd.DataFrame:
    """Divide a row's amounts among its lines as they were before, or else by their volumes.

    Otherwise each week's sales would change every line of a calendar that comes again.
    """
    names = lines.columns.intersection(_DIVIDED)
    if names.empty:
        return lines
    said, skus = _said_before(workspace), lines["sku"].tolist()
    amounts = {name: lines[name].to_numpy(float, copy=True) for name in names}
    for place, at in lines.groupby(level=0).indices.items():
        if place in volumes:
            retailer, start = lines.iloc[at[0]][["retailer", "start"]]
            before = [said.get((retailer, f"{start:%Y-%m-%d}", skus[k]), {}) for k in at]
            sizes = np.array([volumes[place][skus[k]] for k in at])
            for name, figures in amounts.items():
                earlier = np.array([line.get(name) for line in before], float)
                figures[at] = _divided(figures[at[0]], earlier if earlier.sum() > 0 else sizes)
    return lines.assign(**amounts)


def _said_before(workspace: Workspace) -> dict[tuple[str, str, str], Mapping[str, Any]]:
    """Return what the sources last said of each line, by its retailer, start and SKU."""
    said = SourceHistory.of(workspace.store, PROMOTIONS).said
    return {
        (head.fields["retailer"], head.fields["start"], place.key[1]): line.fields
        for place, line in said.items()
        if place.table == LINES and line.is_listed and (head := said.get(place.head))
    }


def _divided(total: float, weights: np.ndarray) -> np.ndarray:
    """Return parts in cents that add up to the total."""
    reached = np.round(total * np.cumsum(weights) / weights.sum(), 2)
    return np.asarray(np.round(np.diff(reached, prepend=0.0), 2))


def _notes(
    rows: pd.DataFrame,
    volumes: Mapping[int, Mapping[str, float]],
    members: Mapping[int, frozenset[str]],
    ranges: Ranges,
) -> list[str]:
    skus: dict[str, set[str]] = {}
    for place, on_sale in volumes.items():
        code, retailer = rows.loc[place, ["sku", "retailer"]]
        if code == ALL_OF + NO_RANGE and members[place] != ranges.everything:
            code = "the brands in the descriptions"
        skus.setdefault(f"{_name(code)} at {retailer}", set()).update(on_sale)
    named = [f"{name} ({first_few(sorted(own), _MOST_NAMED)})" for name, own in skus.items()]
    notes = [f"Applied to the SKUs on sale: {first_few(named, _MOST_NAMED)}."] if named else []
    unnamed = [p for p in volumes if rows["sku"][p] == ALL_OF + NO_RANGE]
    if everywhere := sum(members[place] == ranges.everything for place in unnamed):
        notes.append(
            Caution(
                f"No product is named in {counted(everywhere, 'row')}, so every SKU on sale there "
                "is promoted. If it is about one SKU, name it (--sku CODE)."
            )
        )
    return notes
