"""The volumes that money is put to: what happened as far as it is known, and else the DP forecast.

volume = the model's + what the planner's edits add + what the actuals so far differ from the model
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from promotool.domain.arrays import (
    Flags,
    Floats,
    Ints,
    filled,
    frame,
    matching_rows,
    numbered,
    positions,
    ratio,
    totals,
    week_keys,
)
from promotool.domain.money.economics import own_baseline
from promotool.domain.money.prices import of_products
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.weeks import QUARTER, first_days, weeks_of_days
from promotool.forecast import Forecast

VOLUMES = (
    *("volume", "volume_low", "volume_high", "baseline", "loaded"),
    *("dip", "cannibalization", "net_under", "net_over"),
)
"""The figures of `line_volumes`, all of them in consumer units."""
LINE = ("promo_id", "sku")
"""The columns that name a line."""
_WEEKLY = {"sold": "sold", "shipped": "actual", "consumer_baseline": "consumer_baseline"}
"""What a line's week needs of `Forecast.volumes`, by the name that it has here."""


def weeks_to_forecast(lines: pd.DataFrame) -> range:
    """Return the weeks that a forecast must cover, so that it holds all actuals of these lines."""
    days = lines[["start", "end", "load_start", "load_end"]].to_numpy(float)
    first, last = weeks_of_days(np.array([np.nanmin(days), np.nanmax(days)], np.int64)).tolist()
    return range(first - QUARTER, last + QUARTER + 1)


def line_volumes(
    forecast: Forecast, data: PlanningData, wanted: Flags | None = None, *, actuals: bool = True
) -> pd.DataFrame:
    """Return a row for each of `forecast.lines`, or for those that are `wanted`.

    promo_id, retailer, sku, promoted, counts: as in the forecast;
    volume, volume_low, volume_high: what shoppers buy on the shop-floor days, and its 80% range;
    baseline: what they would have bought anyway; dip: what they buy less afterwards, so 0 or less;
    loaded: all that is shipped between the loading dates, the normal orders too;
    cannibalization: what a promoted line adds to its sisters together, or else the change in the
    cannibalized SKU itself, whose figures above are 0;
    net_under, net_over: how much more and less may be lost to the dip and by other SKUs;
    sold_per_shipped: what one more typed unit of shipment adds to the volume;
    is_actual: the volume is wholly what happened. Without `actuals`, it is the forecast throughout.
    """
    wanted = np.ones(len(forecast.lines), bool) if wanted is None else wanted
    lines = {name: values.to_numpy()[wanted] for name, values in forecast.lines.items()}
    cells = _cells(forecast, wanted, actuals=actuals)
    weeks = _Weeks(cells, _days(data, lines) | _factors(forecast, data, lines))
    promoted, model = lines["promoted"], lines["consumer"]
    sold = lines["sold"] if actuals else np.full(len(model), np.nan)
    sold = filled(sold, model + weeks.surprise_in_orders())
    to_come = np.where(np.isnan(sold), weeks.share_to_come(), 0.0)
    typed = np.where(np.isnan(sold), weeks.typed(to_come), 0.0)
    # A sister's actuals also hold her own promotions' dips and other promotions' harm.
    latest = np.where(promoted, filled(sold, model + weeks.surprise_in_sales()), model)
    volume = (latest + typed).clip(min=0)
    baseline = own_baseline(lines["consumer_baseline"], lines["in_out"])
    low, high = (volume + (lines[f"consumer_{end}"] - model) * to_come for end in ("low", "high"))
    loaded = weeks.loaded(volume - model - typed)
    # The sisters lose a share of the extra volume. The dip stays: typed shipments are net of it.
    expected = filled(lines["sold"], model) - baseline
    scale = np.where(promoted, ratio(volume - baseline, expected, 1.0).clip(min=0), 1.0)
    own = {"volume": volume, "volume_low": low.clip(min=0), "volume_high": high}
    own |= {"baseline": baseline, "dip": lines["dip"], "loaded": loaded}
    return frame(
        {name: lines[name] for name in ("promo_id", *SERIES, "promoted", "counts")}
        | {name: np.where(promoted, values, 0.0) for name, values in own.items()}
        | {"cannibalization": np.where(promoted, lines["sisters"] * scale, volume - baseline)}
        | {name: lines[name] * scale for name in ("net_under", "net_over")}
        | {"sold_per_shipped": weeks.lines["sold_per_shipped"], "is_actual": ~np.isnan(sold)}
    )


@dataclass(frozen=True)
class _Weeks:
    """Works out line totals that hang on single weeks."""

    cells: dict[str, np.ndarray]
    """Each week of each line's window, as `_cells` returns them."""
    lines: dict[str, np.ndarray]
    """For each line its `_days` and its `_factors`."""

    @property
    def line(self) -> Ints:
        return self.cells["line"]

    def _add_up(self, values: np.ndarray) -> Floats:
        return totals(self.line, values, len(self.lines["start"]))

    def _share_between(self, first: str, last: str) -> Floats:
        """Return the part of each week that lies between two of its line's days."""
        monday = first_days(self.cells["week"])
        stop = np.minimum(self.lines[last][self.line] + 1, monday + 7)
        return np.asarray((stop - np.maximum(self.lines[first][self.line], monday)).clip(0) / 7)

    def share_to_come(self) -> Floats:
        """Return the part of each line's shop-floor days whose sales are not known yet."""
        days = self._share_between("start", "end")
        return ratio(self._add_up(days * np.isnan(self.cells["sold"])), self._add_up(days), 1.0)

    def typed(self, to_come: Floats) -> Floats:
        """Return what the edits add to sales. Those of past weeks are partly in the actuals.

        Once its week has shipped, an edit counts only as far as the orders bore it out.
        """
        cells = self.cells
        weight = np.where(np.isnan(cells["sold"]), 1.0, to_come[self.line])
        added = np.where(cells["edited"], cells["dp"] - cells["shipment"], 0.0)
        ordered = (cells["latest"] - cells["shipment"]).clip(added.clip(max=0), added.clip(min=0))
        added = np.where(np.isnan(cells["shipped"]), added, ordered)
        return np.asarray(self._add_up(added * weight) * self.lines["sold_per_shipped"])

    def surprise_in_sales(self) -> Floats:
        """Return what the shop-floor weeks that are known sold beyond the model's forecast."""
        cells = self.cells
        gap = filled(cells["sold"] - cells["consumer_baseline"] - cells["consumer"])
        return self._add_up(gap * (self._share_between("start", "end") > 0))

    def surprise_in_orders(self) -> Floats:
        """For a finished line without consumer sales, return what was ordered beyond the model.

        It is NaN for other lines. Promotions that stir one week share its surprise by their size.
        """
        cells, size = self.cells, abs(self.cells["shipment"])
        gap = cells["shipped"] - cells["baseline"] - cells["others"] - cells["shipment"]
        runs = self._share_between("start", "end") + self._share_between("load_start", "load_end")
        is_over = self._add_up((runs > 0) & np.isnan(gap)) == 0
        has_sales = self._add_up(~np.isnan(cells["sold"])) > 0
        own = ratio(size, size + cells["stir"].clip(min=0), 0.0)
        found = self._add_up(filled(gap) * own) * self.lines["sold_per_shipped"]
        return np.where(is_over & ~has_sales, found, np.nan)

    def loaded(self, surprise: Floats) -> Floats:
        """Return the consumer units that are shipped between each line's loading dates.

        In a week that lies partly outside them, the other days are taken to have normal orders.
        Where no shipments are on record, they are taken to have followed the `surprise` in sales.
        """
        cells, share = self.cells, self._share_between("load_start", "load_end")
        normal = cells["baseline"] + cells["stock_correction"] + cells["others"]
        whole = filled(cells["shipped"], normal + cells["dp"])
        weekly = (whole - (1 - share) * normal.clip(min=0)).clip(min=0) * (share > 0)
        unrecorded = self._add_up(~np.isnan(cells["shipped"])) == 0
        units = self._add_up(weekly) * self.lines["units_per_shipped"]
        return np.asarray((units + surprise * unrecorded).clip(min=0))


def _cells(forecast: Forecast, wanted: Flags, *, actuals: bool) -> dict[str, np.ndarray]:
    """Return the `effects` of the wanted lines, with their `line` and their series' actuals.

    `others` is what other Final promotions add to the week's shipments, and `stir` is the same
    without signs. The effects are in the order of the lines, and within a line of the weeks.
    """
    lines, effects = forecast.lines, {n: v.to_numpy() for n, v in forecast.effects.items()}
    lengths = lines["last_week"].to_numpy() - lines["first_week"].to_numpy() + 1
    line = np.repeat(np.arange(len(lines)), lengths)
    series = matching_rows(lines, forecast.series, SERIES)[line]
    slot = np.unique(week_keys(series, effects["week"]), return_inverse=True)[1]
    counted = effects["shipment"] * effects["counts"]
    for name, values in (("others", counted), ("stir", abs(counted))):
        effects[name] = totals(slot, values, len(slot))[slot] - values
    effects |= {"line": (np.cumsum(wanted) - 1)[line], "series": series}
    cells = {name: values[wanted[line]] for name, values in effects.items()}
    column = cells["week"] - forecast.weeks.start
    is_known = actuals & (column >= 0) & (column < len(forecast.weeks))
    for name, volume in _WEEKLY.items():
        found = forecast.volumes[volume][cells["series"], column.clip(0, len(forecast.weeks) - 1)]
        cells[name] = np.where(is_known, found, np.nan)
    return cells


def _days(data: PlanningData, lines: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return each line's shop-floor days, and its loading dates as agreed or else as forecast."""
    head, own = (matching_rows(lines, data.lines, key) for key in (["promo_id"], LINE))
    found = {name: data.lines[name].to_numpy()[head] for name in ("start", "end")}
    estimates = first_days(lines["loading_from"]), first_days(lines["loading_to"]) + 6
    for name, estimate in zip(("load_start", "load_end"), estimates, strict=True):
        agreed = np.append(data.lines[name].to_numpy(), np.nan)[own]
        found[name] = np.where(np.isnan(agreed), estimate, agreed)
    return found


def _factors(
    forecast: Forecast, data: PlanningData, lines: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Return the consumer units in each line's unit of shipment, and how many of them get sold.

    Sales figures may cover only some shops. But no more is sold than the shipments hold.
    """
    series = matching_rows(lines, forecast.series, SERIES)
    learnt = ratio(1.0, forecast.series["shipped_per_unit"].to_numpy()[series], 1.0)
    pack = of_products(data.products, lines["sku"], "case_pack")["case_pack"]
    if data.in_cases is None:
        held = learnt
    else:
        in_cases = positions(lines["retailer"], numbered(data.in_cases)) >= 0
        held = np.where(in_cases, np.where(pack > 0, pack, learnt), 1.0)
    return {"units_per_shipped": held, "sold_per_shipped": np.minimum(learnt, held)}
