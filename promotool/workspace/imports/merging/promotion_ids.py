"""The ids of imported promotions that come without one, or with the name of a campaign."""

import re

import numpy as np
import pandas as pd

from promotool.domain.scenarios import drafts_scenarios
from promotool.domain.weeks import day_numbers

_SLOT = ["retailer", "start", "end"]
_AFTER_CAMPAIGN = " / "
_MADE_UP = re.compile(r".+ \d{4}-\d\d-\d\d(/\d+)?( \(\d+\))?")
_HALF_YEAR = pd.Timedelta(weeks=26)


def family(promo_id: str) -> str:
    """Return the campaign in an id that was made up here, which may be "".

    Return other ids whole.
    """
    if not _MADE_UP.fullmatch(promo_id):
        return promo_id
    return promo_id.rpartition(_AFTER_CAMPAIGN)[0]


def are_campaigns(rows: pd.DataFrame, heads: pd.DataFrame) -> pd.Series:
    """Mark the rows whose id names several promotions, in this file or with the stored ones."""
    ids = rows["promo_id"]
    slots = rows.drop_duplicates(["promo_id", *_SLOT])["promo_id"]
    campaigns = set(slots[slots.duplicated()].dropna())
    campaigns |= {name for one in heads["promo_id"] if (name := family(one)) != one}
    stored = heads.set_index("promo_id").reindex(ids).set_axis(rows.index)
    # "Easter" comes back next year and at other retailers, whereas P104 can only have moved.
    is_word = ids.map(lambda one: isinstance(one, str) and not re.search(r"\d", one))
    is_far = (rows["start"] - pd.to_datetime(stored["start"])).abs() > _HALF_YEAR
    is_elsewhere = stored["retailer"].notna() & (stored["retailer"] != rows["retailer"])
    return ids.isin(campaigns) | (is_word.astype(bool) & (is_far | is_elsewhere))


def with_ids(rows: pd.DataFrame, heads: pd.DataFrame) -> pd.DataFrame:
    """Give each retailer and period an id: the stored promotion's, or else a new one.

    The column `family` has the campaign, the scenario or "" for such rows, and else is blank.
    """
    given = rows.get("promo_id", pd.Series(None, rows.index, object)).astype(object)
    rows = rows.assign(promo_id=given)
    is_campaign = are_campaigns(rows, heads)
    rows["family"] = given.where(is_campaign).mask(given.isna(), _by_scenario(rows, heads))
    if is_campaign.any():
        described = rows.get("description", pd.Series(None, rows.index, object)).astype(object)
        rows["description"] = described.fillna(given.where(is_campaign))
    open_rows = rows[rows["family"].notna()]
    if open_rows.empty:
        return rows
    days = (day_numbers(open_rows[name].to_numpy()).tolist() for name in ("start", "end"))
    slots = list(zip(open_rows["family"], open_rows["retailer"], *days, strict=True))
    ids = _ids_of(list(dict.fromkeys(slots)), heads, set(given[~is_campaign].dropna()))
    rows.loc[open_rows.index, "promo_id"] = [ids[slot] for slot in slots]
    return rows


def _by_scenario(rows: pd.DataFrame, heads: pd.DataFrame) -> pd.Series:
    """Return the scenario that tells each row from others in its slot, or "".

    That is a Draft's. But a promotion keeps its id when its source changes its status.
    """
    if "scenario" not in rows:
        return pd.Series("", rows.index, object)

    def slots(table: pd.DataFrame) -> list[tuple[object, ...]]:
        days = (day_numbers(table[name].tolist()).tolist() for name in ("start", "end"))
        return list(zip(table["scenario"], table["retailer"], *days, strict=True))

    families = heads["promo_id"].map(family)
    is_made_up = (families == "") | (families == heads["scenario"])
    is_named = is_made_up & heads["scenario"].notna()
    stored = dict(zip(slots(heads[is_named]), families[is_named], strict=True))
    names = map(stored.get, slots(rows), drafts_scenarios(rows).fillna(""))
    return pd.Series(list(names), rows.index, object)


Slot = tuple[str, str, int, int]


def _ids_of(slots: list[Slot], heads: pd.DataFrame, taken: set[str]) -> dict[Slot, str]:
    days = (day_numbers(heads[name].tolist()).tolist() for name in ("start", "end"))
    stored_slots = zip(map(family, heads["promo_id"]), heads["retailer"], *days, strict=True)
    stored = dict(zip(stored_slots, heads["promo_id"], strict=True))
    ids = {slot: stored[slot] for slot in slots if slot in stored and stored[slot] not in taken}
    taken = taken | set(ids.values())
    for slot in (slot for slot in slots if slot not in ids):
        campaign, retailer, start, end = slot
        length = "" if end - start == 6 else f"/{end - start + 1}"
        prefix = campaign and campaign + _AFTER_CAMPAIGN
        usual = promo_id = f"{prefix}{retailer} {np.datetime64(start, 'D')}{length}"
        number = 1
        while promo_id in taken:
            number += 1
            promo_id = f"{usual} ({number})"
        ids[slot] = promo_id
        taken.add(promo_id)
    return ids
