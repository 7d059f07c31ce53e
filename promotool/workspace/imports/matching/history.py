"""Sets what was read beside today's date and the promo file, which the reader knows nothing of."""

from dataclasses import replace

import numpy as np
import pandas as pd

from promotool.domain.codes import respellings
from promotool.domain.planning import SERIES
from promotool.domain.schema import DP, PRELOADS, PROMOTIONS, SALES, SHIPMENTS, Kind
from promotool.domain.weeks import YEAR, week_label, week_of
from promotool.domain.wording import counted
from promotool.files.reading import Problem, Reading, ReadOptions
from promotool.files.reading.result import MOST_LISTED, Omission, listing
from promotool.files.reading.values.week_labels import is_about_weeks
from promotool.store.actuals import volumes
from promotool.store.planning import promotions

from ...open_file import Workspace
from ..known_names import under_known_names
from ..merging import known_promotions
from ..merging.promotion_ids import are_campaigns
from . import open_weeks

_MOST_NAMED = 5
"""A note names this many ids, so that it stays readable."""
_NO_ANSWERS = ReadOptions()
_RECENT_WEEKS = 8
"""This many last weeks show what a SKU usually sells."""
_MOST_OF_A_WEEK_IN_A_DAY = 0.35
"""Even a busy day sells less than this share of a week."""
_ONE_DAY = (
    "It has one date, and far less than these SKUs sell in a week, so it seems to be one day. "
    "Fetch whole weeks. If it is a week, say what its date is (--week-date start or end)."
)


def reconciled(
    workspace: Workspace, kind: Kind, found: Reading, options: ReadOptions = _NO_ANSWERS
) -> Reading:
    if found.rows.empty:
        return found
    found = under_known_names(workspace, kind, found)
    if (
        kind is SALES
        and not (options.week_date or options.add_up)
        and _is_one_day(workspace, found)
    ):
        return replace(found, blockers=[_ONE_DAY], rows=found.rows[:0])
    if kind in (SALES, SHIPMENTS) and "units" in found.rows:
        return _actuals(workspace, found)
    if kind is PROMOTIONS and "promo_id" in found.rows:
        return _promotions(known_promotions.read_heads(workspace.store), found)
    if kind is DP:
        return open_weeks.typeable(workspace, found)
    if kind is PRELOADS and "promo_id" in found.rows:
        known = promotions.ids(workspace.store)
        found = _respelled(found, known)
        if unknown := sorted(set(found.rows["promo_id"].dropna()) - set(known)):
            named = listing(unknown, _MOST_NAMED)
            return _noted(found, f"Orders for {named} have no effect until that promotion exists.")
    return found


def _noted(found: Reading, note: str, rows: pd.DataFrame | None = None) -> Reading:
    return replace(found, notes=[*found.notes, note], rows=found.rows if rows is None else rows)


def _is_one_day(workspace: Workspace, found: Reading) -> bool:
    """Say whether sales under one "Date" are a day's, which only the stored history can show."""
    rows = found.rows
    header = next((name for name, target in found.mapping.items() if target == "week"), None)
    if header is None or is_about_weeks(header) or rows["week"].min() != rows["week"].max():
        return False
    history = volumes.read(workspace.store, SALES.name, rows[SERIES].to_numpy().tolist())
    usual = history.groupby(SERIES).tail(_RECENT_WEEKS).groupby(SERIES)["units"].median()
    given = rows.set_index(SERIES)["units"].reindex(usual.index)
    return bool(given.sum() < _MOST_OF_A_WEEK_IN_A_DAY * usual.sum())


def _actuals(workspace: Workspace, found: Reading) -> Reading:
    """Deal with units in weeks to come, since one stray row would move the engine's present."""
    rows, this_week = found.rows, week_of(workspace.today)
    actual = rows["units"].notna()
    ahead = actual & (rows["week"] > this_week)
    if not ahead.any():
        return found
    if (rows["units"][ahead] == 0).all() and (actual & ~ahead).any():
        rows = rows.assign(units=rows["units"].mask(ahead))
        kept = ~ahead | (rows["baseline"].notna() if "baseline" in rows else False)
        omission = Omission(
            f"Left out {counted(ahead.sum(), 'zero')} in weeks that are still to come."
        )
        return _noted(found.with_rows(rows[kept], "Zeros in weeks to come"), omission)
    weeks = np.unique([*rows["week"][actual].unique(), *filter(None, [workspace.history_end])])
    after_gap = weeks[1:][(np.diff(weeks) > YEAR) & (weeks[1:] > this_week)]
    if not len(after_gap):
        note = f"Units up to {week_label(weeks[-1])}, which is still to come, count as actuals."
        return _noted(found, note)
    stray = actual & (rows["week"] >= after_gap[0])
    cause = "is still to come, and over a year after the rest of the history."
    listed = rows.loc[stray, ["row", "week"]].head(MOST_LISTED).to_numpy().tolist()
    problems = [Problem(row, "", f"{week_label(week)} {cause}") for row, week in listed]
    return found.without_bad_rows(stray, problems)


def _respelled(found: Reading, known: list[str]) -> Reading:
    """Take an id that differs from a known one only in case or leading zeros for that one."""
    spellings = respellings(set(found.rows["promo_id"].dropna()), known)
    if not spellings:
        return found
    named = listing([f"{theirs} as {ours}" for theirs, ours in spellings.items()], _MOST_NAMED)
    rows = found.rows.assign(promo_id=found.rows["promo_id"].replace(spellings))
    return _noted(found, f"Read {named}.", rows)


def _promotions(heads: pd.DataFrame, found: Reading) -> Reading:
    """Keep what a file leaves unsaid of a known promotion, and name what it changes."""
    found = _respelled(found, heads["promo_id"].tolist())
    rows = found.rows.copy()
    ids = rows["promo_id"].mask(are_campaigns(rows, heads))
    stored = heads.drop(columns="scenario").set_index("promo_id").reindex(ids).set_axis(rows.index)
    stored = stored.assign(**{name: pd.to_datetime(stored[name]) for name in ("start", "end")})
    known = stored["retailer"].notna()
    if not found.gives_lengths:
        rows["end"] = rows["end"].mask(known, rows["start"] + (stored["end"] - stored["start"]))
    status = rows.get("status", stored["status"]).astype(object).fillna(stored["status"])
    if "status" in rows:
        rows["status"] = status
    heads = rows.assign(status=status)
    differs = (heads[list(stored)] != stored).any(axis=1) & known
    changed = [
        f"{line.promo_id} ({line.retailer}, {line.start:%Y-%m-%d} to {line.end:%Y-%m-%d}, "
        f"{line.status})"
        for line in heads[differs].drop_duplicates("promo_id").itertuples()
    ]
    if not changed:
        return replace(found, rows=rows)
    named = listing(changed, _MOST_NAMED)
    return _noted(found, f"Another retailer, period or status, for all the SKUs of {named}.", rows)
