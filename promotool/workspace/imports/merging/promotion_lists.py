"""A promotion list that comes again replaces what has moved, and the SKUs that were swapped out.

A list may as well hold additions, corrections or another brand. So it replaces only lines of an
earlier import of which it repeats most, and only where something takes their place.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from promotool.domain.weeks import day_numbers, first_days
from promotool.domain.wording import first_few

from .promotion_ids import family, with_ids

Key = tuple[str, str]
"""This holds the promotion and SKU of a line."""

_KEY = ["promo_id", "sku"]
_FARTHEST_MOVE = 13 * 7
"""A line that lies more days than this from an absent one is another promotion."""
_FARTHEST_FROM_THE_EDGE = 8 * 7
"""A line outside the list's dates may have dropped off its end, so it moves fewer days."""
_FARTHEST_SUSPECTED = 4 * 7
"""A like line within this many days of an absent one is worth a warning."""
_MOST = 0.5
"""A list that repeats this share of an earlier import is that list again."""
_NEARLY_ALL = 0.8
"""A list that repeats this share is whole, so a SKU that it lacks was taken out."""
_FEWEST_FOR_A_WHOLE_LIST = 3
"""A list of fewer known promotions than this may be a mere correction."""
_MOST_NAMED = 5
"""A note names this many lines, so that it stays readable."""
_MOVED = "Moved, so that the new dates replace the old: {}."


@dataclass(frozen=True)
class Replacement:
    rows: pd.DataFrame
    """Each row has an id. A promotion that has moved keeps the one that it had."""
    removed: list[Key] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def matched(
    rows: pd.DataFrame, heads: pd.DataFrame, stored: pd.DataFrame, history_end: int | None
) -> Replacement:
    """Match a list with the promotions and lines that `known_promotions` gives."""
    rows = with_ids(rows, heads)
    lines = _lines(rows)
    rows = rows.drop(columns="family")
    stored["is_repeated"] = _among(stored, lines)
    lines["is_new"] = ~_among(lines, stored)
    stored["is_covered"] = stored["start"].between(lines["start"].min(), lines["end"].max())
    stored = stored[stored["retailer"].isin(lines["retailer"]) & (stored["status"] != "Deleted")]
    returns = _moved_back(stored, lines)
    if stored["is_repeated"].all():
        return Replacement(rows, notes=_worded({_MOVED: map(_move, returns.itertuples())}))
    stored["has_run"] = history_end is not None and (
        stored["end"] < first_days(np.array(history_end + 1))
    )
    pairs = _possible_moves(stored[~stored["is_repeated"]], lines[lines["is_new"]])
    shares = _shares_repeated(stored, set(_keys(_likely(pairs))))
    lost = stored[~stored["is_repeated"] & (stored["action_id"].map(shares) >= _MOST)]
    moves = _likely(pairs[_among(pairs, lost)])
    kept_ids = _moved_whole(moves, lines, set(heads["promo_id"]))
    for frame in (rows, lines):
        frame["promo_id"] = frame["promo_id"].map(lambda one: kept_ids.get(one, one))
    lines["is_new"] &= ~_among(lines, stored)
    lost = lost[~_among(lost, lines)]
    is_replaced = _among(lost, moves) | _swapped_out(lost, lines, stored, shares)
    suspects = pairs[~_among(pairs, lines) & ~_among(pairs, lost[is_replaced])]
    suspects = suspects[~_among(suspects, moves, "to")]
    suspects = suspects.assign(is_lost=_among(suspects, lost))
    notes = _notes(pd.concat([moves, returns]), lost[is_replaced], suspects)
    return Replacement(rows, _keys(lost[is_replaced]), notes)


def _lines(rows: pd.DataFrame) -> pd.DataFrame:
    lines = rows.reindex(columns=[*_KEY, "retailer", "family", "price_off"])
    return lines.assign(**{name: day_numbers(rows[name].to_numpy()) for name in ("start", "end")})


def _keys(lines: pd.DataFrame, id_column: str = "promo_id") -> list[Key]:
    return list(zip(lines[id_column].tolist(), lines["sku"].tolist(), strict=True))


def _among(lines: pd.DataFrame, others: pd.DataFrame, id_column: str = "promo_id") -> pd.Series:
    keys = set(_keys(others, id_column))
    return pd.Series([key in keys for key in _keys(lines, id_column)], lines.index, bool)


def _possible_moves(absent: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Pair each absent line with the new lines of its SKU that have no id, nearest first."""
    absent = absent.assign(family=[family(one) for one in absent["promo_id"]])
    on = ["retailer", "sku", "family"]
    new = new[new["family"].notna()].rename(columns={"promo_id": "to"})
    texts = dict.fromkeys(on, object)
    pairs = absent.astype(texts).merge(new.astype(texts), on=on, suffixes=("", "_new"))
    pairs["days"] = (pairs["start_new"] - pairs["start"]).abs()
    pairs["is_alike"] = pairs["price_off_new"].isna() | (
        pairs["price_off"] == pairs["price_off_new"]
    )
    near = pairs[pairs["days"] <= _FARTHEST_MOVE]
    return near.sort_values(["is_alike", "days"], ascending=[False, True], kind="stable")


def _moved_back(stored: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """Find the promotions that return to their first dates, which their made-up ids name."""
    texts = dict.fromkeys(_KEY, object)
    made_up = lines[lines["family"].notna()].astype(texts)
    both = stored.astype(texts).merge(made_up, on=_KEY, suffixes=("", "_new"))
    return both[both["start"] != both["start_new"]]


def _likely(pairs: pd.DataFrame) -> pd.DataFrame:
    """Choose the likely moves, using each line once.

    Outside the list's dates, an absent line may just have dropped off its end.
    """
    at_edge = pairs["is_alike"] & ~pairs["has_run"] & (pairs["days"] <= _FARTHEST_FROM_THE_EDGE)
    pairs = pairs[pairs["is_covered"] | at_edge]
    used: set[Key] = set()
    chosen = []
    for place, old, new in zip(pairs.index, _keys(pairs), _keys(pairs, "to"), strict=True):
        if not {old, new} & used:
            used |= {old, new}
            chosen.append(place)
    return pairs.loc[chosen]


def _shares_repeated(stored: pd.DataFrame, moved: set[Key]) -> pd.Series:
    """Return the share that is accounted for, of each earlier import with a repeated line."""
    has_moved = pd.Series([key in moved for key in _keys(stored)], stored.index, bool)
    is_found = stored["is_repeated"] | has_moved
    is_again = stored["action_id"].isin(stored["action_id"][stored["is_repeated"]].dropna())
    counted = is_again & (is_found | stored["is_covered"])
    return is_found[counted].groupby(stored["action_id"]).mean()


def _moved_whole(moves: pd.DataFrame, lines: pd.DataFrame, known: set[str]) -> dict[str, str]:
    """Return the stored id for each new promotion that is an old one at another time."""
    listed, kept = set(lines["promo_id"]), {}
    for (old, new), _ in Counter(zip(moves["promo_id"], moves["to"], strict=True)).most_common():
        if old not in listed and new not in known and new not in kept:
            kept[new] = old
            listed.add(old)
    return kept


def _swapped_out(
    lost: pd.DataFrame, lines: pd.DataFrame, stored: pd.DataFrame, shares: pd.Series
) -> pd.Series:
    """Mark the lost lines that another SKU replaced, or that a whole list leaves out."""
    has_gained = lost["promo_id"].isin(lines["promo_id"][lines["is_new"]])
    repeated = stored["promo_id"][stored["is_repeated"]].nunique()
    is_whole = (lost["action_id"].map(shares) >= _NEARLY_ALL) & lost["sku"].isin(lines["sku"])
    is_listed = lost["promo_id"].isin(lines["promo_id"]) & (repeated >= _FEWEST_FOR_A_WHOLE_LIST)
    return has_gained | (is_whole & is_listed)


def _notes(moves: pd.DataFrame, removed: pd.DataFrame, suspects: pd.DataFrame) -> list[str]:
    overlaps = (suspects["start_new"] <= suspects["end"]) & (
        suspects["end_new"] >= suspects["start"]
    )
    is_near = suspects["is_alike"] & (suspects["days"] <= _FARTHEST_SUSPECTED)
    # The first line of a list that came again, which did not just drop off as time went on.
    is_first = suspects["is_lost"] & (suspects["days"] <= _FARTHEST_FROM_THE_EDGE)
    suspects = suspects[overlaps | is_first | (is_near & ~suspects["has_run"])]
    items_by_sentence = {
        _MOVED: map(_move, moves.itertuples()),
        "No longer in their promotion, and taken out of it: {}.": map(
            _line, removed[~_among(removed, moves)].itertuples()
        ),
        "These may have moved, and would then count twice: {}. If so, delete the old one.": map(
            _move, suspects.drop_duplicates(_KEY).itertuples()
        ),
    }
    return _worded(items_by_sentence)


def _worded(items_by_sentence: Mapping[str, Iterable[str]]) -> list[str]:
    named = {sentence: list(items) for sentence, items in items_by_sentence.items()}
    return [text.format(first_few(items, _MOST_NAMED)) for text, items in named.items() if items]


def _move(pair: Any) -> str:
    old, new = (np.datetime64(day, "D") for day in (pair.start, pair.start_new))
    dates = (
        f"from {old} to {new}" if old != new else f"now ending {np.datetime64(pair.end_new, 'D')}"
    )
    return f"{pair.sku} at {pair.retailer} {dates}"


def _line(line: Any) -> str:
    return f"{line.sku} in {line.promo_id}"
